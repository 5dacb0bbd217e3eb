import type { Surroundings } from '../model/analysis';
import { type Choices, choicesFor, choicesOf, type Query } from '../model/query';

/** n switches make 2^n branches. */
const MAX_TRIALS = 16;

/** The other forms of a call. The likeliest to be slow come first: no optional filter, then each alone. */
export async function findBranches(
  query: Query,
  queryWith: (choices: Choices) => Promise<Query>,
): Promise<Pick<Surroundings, 'branches' | 'hasMoreBranches'>> {
  const given = choicesOf(query);
  const branches: Surroundings['branches'][number][] = [];
  const tried = new Set([keyOf(choicesFor(query))]);
  const sent = new Set([textOf(query)]);
  const pending = variationsOf(query, {});
  let trials = 0;
  for (const choices of pending) {
    if (tried.has(keyOf(choices))) continue;
    if (trials++ === MAX_TRIALS) return { branches, hasMoreBranches: true };
    const { values = {} } = choices;
    const other = await queryWith({ ...choices, values: { ...given.values, ...values } });
    tried.add(keyOf(choices)).add(keyOf(choicesFor({ ...other, values })));
    // Where the call is not reached, or the library throws, nothing is sent.
    if (other.site?.key !== query.site?.key || other.statements.length === 0) continue;
    // A flip can bring further switches to light.
    pending.push(...variationsOf(other, values));
    if (!sent.has(textOf(other))) branches.push({ query: other, values });
    sent.add(textOf(other));
  }
  return { branches, hasMoreBranches: false };
}

function variationsOf({ switches, inputs }: Query, values: Choices['values']): Choices[] {
  const set = (position: (name: string, on: boolean) => boolean): Choices => ({
    switches: Object.fromEntries(switches.map(({ name, on }) => [name, position(name, on)])),
    values,
  });
  // Such as the column to sort by.
  const picks = inputs.flatMap(({ name, role, value, options = [] }) =>
    options
      .filter((option) => role === 'choice' && option !== value)
      .map((option) => ({ ...set((_, on) => on), values: { ...values, [name]: option } })),
  );
  return [
    set(() => false),
    ...switches.map((alone) => set((name) => name === alone.name)),
    ...picks,
    ...switches.map((flipped) => set((name, on) => on !== (name === flipped.name))),
  ];
}

function keyOf({ switches = {}, values = {} }: Choices): string {
  return JSON.stringify([switches, values].map((each) => Object.entries(each).sort()));
}

/** A value from the code can change a plan as much as the text can. */
function textOf({ statements, complete }: Query): string {
  const parts = statements.map(({ sql, parameters }) => [
    sql,
    parameters.map((each) => (each.kind === 'known' ? each.value : [])),
  ]);
  return JSON.stringify([complete, parts]);
}
