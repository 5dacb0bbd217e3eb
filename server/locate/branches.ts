import type { Choices, Input, Json, Query } from '../model/query';

/** One evaluation of a call. */
export interface Evaluated {
  readonly choices: Choices;
  readonly query: Query;
  /** The earlier evaluation that it is a change of. */
  readonly from?: Evaluated;
}

export type Evaluate = (choices: Choices) => Promise<Query>;

/** For one call. */
const MAX_BRANCHES = 48;
/** An evaluation costs about as much as it gives statements, and a write with cascades gives dozens. */
const MAX_STATEMENTS = 96;
const MAX_OPTIONS = 8;

/**
 * Evaluates a call as it is shown, and once more for each switch and choice, also those that only
 * another one brings up. So n switches cost n evaluations, and their combinations are inferred.
 */
export async function exploreBranches(first: Query, evaluate: Evaluate): Promise<Evaluated[]> {
  const branches: Evaluated[] = [{ choices: {}, query: first }];
  const tried = new Set<string>();
  const add = async (choices: Choices, from?: Evaluated): Promise<Evaluated | undefined> => {
    const statements = branches.flatMap(({ query }) => query.statements);
    if (branches.length === MAX_BRANCHES || statements.length >= MAX_STATEMENTS) return undefined;
    branches.push({ choices, query: await evaluate(choices), from });
    return branches.at(-1);
  };

  const idle = new Set<string>();
  for (const from of branches) {
    for (const { name, change } of changesTo(from.query)) {
      if (tried.has(name)) continue;
      tried.add(name);
      const branch = await add(withChange(from.choices, change), from);
      if (branch && textOf(branch.query) === textOf(from.query)) idle.add(name);
    }
  }

  // One switch may hide what another does, as in `if (from || to)`.
  const hidden = first.switches.filter(({ name }) => idle.has(name));
  if (hidden.length < 2) return branches;
  const flipped = { switches: Object.fromEntries(hidden.map(({ name, on }) => [name, !on])) };
  await add(flipped, branches[0]);
  return branches;
}

function textOf({ statements }: Query): string {
  return statements.map(({ sql }) => sql).join();
}

export function withChange(choices: Choices, change: Choices): Choices {
  return {
    switches: { ...choices.switches, ...change.switches },
    values: { ...choices.values, ...change.values },
  };
}

export function changesTo({ switches, inputs }: Query): { name: string; change: Choices }[] {
  return [
    ...switches.map(({ name, on }) => ({ name, change: { switches: { [name]: !on } } })),
    ...inputs.flatMap((input) =>
      otherValues(input).map((value) => ({
        name: JSON.stringify([input.name, value]),
        change: { values: { [input.name]: value } },
      })),
    ),
  ];
}

function otherValues({ name, role, value, supplied, options = [] }: Input): readonly Json[] {
  if (supplied) return [];
  if (role === 'choice') return options.filter((each) => each !== value).slice(0, MAX_OPTIONS);
  if (role !== 'paging' || /limit|take|size|per.?page|count|max/i.test(name)) return [];
  // The first page may have no OFFSET, and pages are counted from 0 or from 1.
  return [0, 1, 2].filter((each) => each !== value).slice(0, 2);
}
