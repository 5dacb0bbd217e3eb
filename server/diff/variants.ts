import { findBranches } from '../analysis/query-branches';
import type { Analysis } from '../model/analysis';
import type { Sides, VariantPair } from '../model/changes';
import { type Choices, choicesFor, cursorOn, type Query, type QuerySite } from '../model/query';
import type { SqlIdentity } from './sql-identity';

/** Such a call is a write with cascades and listeners, whose many switches each take long. */
const MANY_STATEMENTS = 5;

export interface Variant {
  readonly query: Query;
  /** Those that led to it. The query itself lists only the switches that are left to decide. */
  readonly choices: Choices;
}

/** A call with its default switches. */
export async function usualOf(site: QuerySite, analysis: Analysis): Promise<Variant> {
  const query = await analysis.queryAt(cursorOn(site));
  const picks = query.inputs.flatMap(({ name, role, value }) =>
    role === 'choice' && value !== undefined ? [[name, value] as const] : [],
  );
  return { query, choices: choicesFor({ ...query, values: Object.fromEntries(picks) }) };
}

/** The same, and then its other branches. */
export async function variantsOf(site: QuerySite, analysis: Analysis): Promise<Variant[]> {
  const usual = await usualOf(site, analysis);
  if (usual.query.statements.length > MANY_STATEMENTS) return [usual];
  const tried: Variant[] = [];
  const { branches } = await findBranches(usual.query, async (choices) => {
    const query = await analysis.queryAt(cursorOn(site), choices);
    const values = { ...usual.choices.values, ...choices.values };
    tried.push({ query, choices: choicesFor({ ...query, values }, choices) });
    return query;
  });
  return [usual, ...tried.filter(({ query }) => branches.some((each) => each.query === query))];
}

/** The defaults go together. Another branch goes with the one of the same SQL, or else of the same choices. */
export function pairVariants(
  { before, after }: Sides<readonly Variant[]>,
  identity: SqlIdentity,
): VariantPair[] {
  const isSame = (left?: Variant, right?: Variant): boolean =>
    identity.isSameQuery({ before: left?.query, after: right?.query });
  const partnerOf = (own: Variant, others: readonly Variant[]): Variant | undefined =>
    others.find((other) => isSame(own, other)) ??
    others.find((other) => disagreements(own, other).length === 0);
  const pair = (
    old?: Variant,
    fresh?: Variant,
    flipped: VariantPair['flipped'] = [],
  ): VariantPair => ({
    before: old?.query,
    after: fresh?.query,
    isSameSql: isSame(old, fresh),
    flipped,
  });
  const [[oldUsual, ...oldOthers], [usual, ...others]] = [before, after];
  if (!oldUsual || !usual) return [pair(oldUsual, usual)];
  const fresh = others.map((own) => pair(partnerOf(own, before), own, disagreements(own, usual)));
  const gone = oldOthers
    .filter(({ query }) => !fresh.some((each) => each.before === query))
    .map((own) => pair(own, partnerOf(own, after), disagreements(own, oldUsual)));
  return [
    pair(oldUsual, usual),
    ...[...fresh, ...gone].filter((each) => each.before && each.after),
  ];
}

/** The choices of `own` that `other` makes too, and makes otherwise. */
function disagreements(own: Variant, other: Variant): VariantPair['flipped'] {
  const theirs = new Map(entriesOf(other.choices));
  return entriesOf(own.choices).filter(([name, value]) => (theirs.get(name) ?? value) !== value);
}

function entriesOf({ switches, values }: Choices): VariantPair['flipped'] {
  return Object.entries({ ...switches, ...values });
}
