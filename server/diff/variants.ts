import { findBranches } from '../analysis/query-branches';
import type { Analysis } from '../model/analysis';
import type { Sides } from '../model/changes';
import { cursorOn, type Query, type QuerySite } from '../model/query';
import type { SqlIdentity } from './sql-identity';

/** A call with its default switches, and then its other branches. */
export async function variantsOf(site: QuerySite, analysis: Analysis): Promise<Query[]> {
  const cursor = cursorOn(site);
  const usual = await analysis.queryAt(cursor);
  const { branches } = await findBranches(usual, (choices) => analysis.queryAt(cursor, choices));
  return [usual, ...branches.map(({ query }) => query)];
}

/** The defaults go together. Another branch goes with the one of the same SQL, or else of the same choices. */
export function pairVariants(
  { before, after }: Sides<readonly Query[]>,
  identity: SqlIdentity,
): Partial<Sides<Query>>[] {
  const twinOf = (query: Query, others: readonly Query[]): Query | undefined =>
    others.find((other) => identity.isSameQuery({ before: other, after: query }));
  const fresh = after.slice(1).map((query) => ({
    before: twinOf(query, before) ?? before.find((other) => agree(query, other)),
    after: query,
  }));
  const gone = before
    .slice(1)
    .filter((query) => !twinOf(query, after) && !fresh.some((pair) => pair.before === query))
    .map((query) => ({ before: query, after: after.find((other) => agree(query, other)) }));
  return [
    { before: before[0], after: after[0] },
    ...[...fresh, ...gone].filter((pair) => pair.before && pair.after),
  ];
}

/** Whether no switch or choice that both have is set differently. */
function agree(left: Query, right: Query): boolean {
  const settingsOf = ({ switches, inputs }: Query): Map<string, unknown> =>
    new Map<string, unknown>([
      ...switches.map(({ name, on }) => [name, on] as const),
      ...inputs.flatMap(({ name, role, value }) =>
        role === 'choice' ? [[name, value] as const] : [],
      ),
    ]);
  const others = settingsOf(right);
  return [...settingsOf(left)].every(([name, value]) => (others.get(name) ?? value) === value);
}
