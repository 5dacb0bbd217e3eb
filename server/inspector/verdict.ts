import { maxBy, sumBy } from 'es-toolkit';
import type { Load } from '../advisor/data/workload';
import { listOf, rounded } from '../advisor/wording';
import type { Finding } from '../model/finding';
import type { Inspection } from '../model/inspection';
import type { PlanSource } from '../model/plan';
import type { Query } from '../model/query';
import type { Advice } from '../model/suggestion';
import { assumedSizes } from '../model/table-sizes';
import { verdictOf, whyIncomplete, type Verdict, type VerdictReason } from '../model/verdict';
import { capitalize, count } from '../model/wording';
import { versionGaps } from '../postgres/plan/version-gaps';
import { quoteIdentifier } from '../sql/quote';
import type { ExplainedBranch } from './explain-branches';

/** All that is known of a call. Where the advisor has not finished, that is only its plans. */
export interface Evidence {
  readonly query: Query;
  readonly inspection: Inspection;
  /** By position: the call's own statements, then those of its other branches. */
  readonly loads?: readonly (Load | undefined)[];
  readonly branches?: readonly ExplainedBranch[];
  readonly hasMoreBranches?: boolean;
  readonly findings?: readonly Finding[];
}

const SLOW_MS = 100;
const NAMED_TABLES = 3;
/** A branch that is this much dearer than a slow one is still worth naming. */
const WORSE = 1.5;

const TOO_SMALL = 'The tables are too small to tell';
const MULTIPLIED = 'Joins multiply the rows';
/** The rules whose findings cost time, however good the plan is. */
const SLOW_RULES: Readonly<Record<string, string>> = {
  'join-fan-out': MULTIPLIED,
  'n-plus-one': 'It is sent once for each row of another result',
  'filter-in-memory': 'It loads rows that the code then drops',
};

/** A gap in the SQL outweighs all else, since the rest may be true of a query that nobody sends. */
export function judge(evidence: Evidence): Verdict {
  const { query, inspection, findings = [] } = evidence;
  const { advice } = inspection;
  const own = [
    ...(advice ? remedies(advice) : []),
    ...findings.flatMap(ofFinding),
    ...ofMeasurement(inspection),
    ...ownLoads(evidence).flatMap(ofLoad),
    ...ofMaintenance(evidence),
  ];
  const worst = worstBranchOf(evidence, own.some(isSlow));
  const known = [...own, ...(worst?.reasons ?? []), ...untold(evidence)];
  const reasons = [
    ...whyIncomplete(query),
    ...failures(inspection),
    ...known.filter(isSlow),
    ...known.filter(({ level }) => level === 'unknown'),
    allClear(evidence, known),
    ...known.filter(({ level }) => level === 'fine'),
    ...caveats(evidence).map((detail) => ({ level: 'fine' as const, detail })),
  ];
  return { ...verdictOf(reasons), worstBranch: worst?.branch, findings };
}

function isSlow({ level }: VerdictReason): boolean {
  return level === 'slow';
}

function ownLoads({ query, loads = [] }: Evidence): Load[] {
  return loads.slice(0, query.statements.length).flatMap((load) => load ?? []);
}

function failures({ statements }: Inspection): VerdictReason[] {
  const errors = statements.flatMap(({ error }) => error ?? []);
  const headline = `Postgres could not explain ${count(errors.length, 'statement')}`;
  return errors.slice(0, 1).map((detail) => ({ level: 'unknown', headline, detail }));
}

function remedies({ suggestions, rewrites, alternatives }: Advice): VerdictReason[] {
  const reasons: VerdictReason[] = [];
  const indexes = suggestions.filter(({ branch }) => !branch).length;
  if (indexes > 0) {
    reasons.push({ level: 'slow', headline: `${indexesText(indexes)} would speed this up` });
  }
  // Where the code only tests a count, the difference is none to the caller.
  if (
    rewrites.length > 0 ||
    alternatives.some(({ kinds, edit }) => edit && kinds.includes('count-to-exists'))
  )
    reasons.push({ level: 'slow', headline: 'A rewrite would speed this up' });
  const apart = alternatives.find(({ kinds }) => kinds.includes('separate-loads'));
  if (apart) reasons.push({ level: 'slow', headline: MULTIPLIED, detail: apart.reason });
  if (alternatives.some((each) => each !== apart)) {
    reasons.push({ level: 'fine', detail: 'There is a faster way, with a difference.' });
  }
  return reasons;
}

/** Its gain is never verified, so it only casts doubt, and only on a call that costs something. */
function ofMaintenance(evidence: Evidence): VerdictReason[] {
  const headline = 'The tables need maintenance';
  if (!evidence.inspection.advice?.maintenance.length) return [];
  return ownLoads(evidence).some(({ isCostly }) => isCostly)
    ? [{ level: 'unknown', headline }]
    : [{ level: 'fine', detail: `${headline}.` }];
}

function indexesText(amount: number): string {
  return count(amount, 'index', 'indexes');
}

function ofFinding({ rule, severity, message }: Finding): VerdictReason[] {
  const headline = SLOW_RULES[rule];
  if (headline) return [{ level: 'slow', headline, detail: message }];
  const isMistake = severity === 'error' || severity === 'warning';
  return isMistake
    ? [{ level: 'unknown', headline: 'The code has a mistake', detail: message }]
    : [];
}

function ofMeasurement({ source, totals: { executionTime = 0 } }: Inspection): VerdictReason[] {
  if (source.kind !== 'server' || executionTime < SLOW_MS) return [];
  return [{ level: 'slow', headline: `It ran for ${rounded(executionTime)} ms` }];
}

function ofLoad(load: Load): VerdictReason[] {
  const headline = 'Its estimates cannot be trusted';
  return [
    ...ofWeight(load),
    ...(load.tangle ? [{ level: 'unknown' as const, headline, detail: load.tangle }] : []),
  ];
}

function ofWeight({ weight, cost, scanned }: Load): VerdictReason[] {
  const table = scanned === undefined ? undefined : quoteIdentifier(scanned);
  switch (weight) {
    case 'heavy':
      return [{ level: 'slow', headline: table ? `It scans ${table}` : 'It reads many rows' }];
    case 'heavy-in-bad-case':
      return [
        {
          level: 'unknown',
          headline: 'It may read far more than the planner expects',
          detail: `Its bad case costs ${rounded(cost)}.`,
        },
      ];
    case 'heavy-for-some-values':
      return [{ level: 'fine', detail: 'For the most frequent values, it reads many rows.' }];
    case 'too-few-rows':
      return [
        {
          level: 'unknown',
          headline: TOO_SMALL,
          detail: `It scans ${table}, which is cheap only while that stays small.`,
        },
      ];
    case 'light':
      return [];
  }
}

/** Beside a call that is slow as it is shown, a branch is named only if it adds something. */
function worstBranchOf(
  evidence: Evidence,
  isShownSlow: boolean,
): { branch: ExplainedBranch['branch']; reasons: VerdictReason[] } | undefined {
  const { query, inspection, branches = [], loads = [] } = evidence;
  const shownCost = sumBy(ownLoads(evidence), ({ cost }) => cost);
  const troubled = branches.flatMap(({ branch, positions }) => {
    const loadsAt = (at: readonly number[]): Load[] => at.flatMap((each) => loads[each] ?? []);
    const cost = sumBy(loadsAt(positions), (load) => load.cost);
    const indexes = inspection.advice?.suggestions.filter((each) => each.branch === branch) ?? [];
    const troubles = loadsAt(positions.filter((at) => at >= query.statements.length))
      .flatMap(ofLoad)
      .filter(({ level }) => level !== 'fine');
    const trouble = troubles.find(isSlow) ?? troubles[0];
    const addsNothing = !trouble || (isShownSlow && cost < WORSE * shownCost);
    return indexes.length === 0 && addsNothing ? [] : { branch, cost, indexes, trouble };
  });
  const slow = troubled.filter(
    ({ indexes, trouble }) => indexes.length || trouble?.level === 'slow',
  );
  const worst = maxBy(slow.length > 0 ? slow : troubled, ({ cost }) => cost);
  if (!worst) return undefined;

  const { branch, indexes, trouble } = worst;
  const what = trouble?.headline?.replace(/^\w/, (letter) => letter.toLowerCase()) ?? 'it is slow';
  const elsewhere = sumBy(troubled, (each) => each.indexes.length) - indexes.length;
  const help = (amount: number, whom: string): VerdictReason[] =>
    amount > 0 ? [{ level: 'slow', detail: `${indexesText(amount)} would speed up ${whom}.` }] : [];
  const level = slow.length > 0 ? 'slow' : 'unknown';
  const headline = `${capitalize(branch.title)}, ${what}`;
  return {
    branch,
    reasons: [
      { level, headline },
      ...help(indexes.length, 'that branch'),
      ...help(elsewhere, 'further branches'),
    ],
  };
}

/** What could not be looked at, and may be slow. */
function untold({ inspection, branches = [], loads = [] }: Evidence): VerdictReason[] {
  const { advice, statements, source } = inspection;
  const reasons: VerdictReason[] = [];
  if (advice?.hasUntried || statements.some(({ plan }, at) => plan && !loads[at])) {
    reasons.push({ level: 'unknown', headline: 'Not every index could be tried' });
  }
  if (source.sizes?.some(({ origin }) => origin === 'too small'))
    reasons.push({ level: 'unknown', headline: TOO_SMALL });
  for (const detail of versionGaps(source, statements))
    reasons.push({ level: 'unknown', headline: 'The server may plan it far worse', detail });
  const unknown = branches.find(({ gap }) => gap);
  if (unknown) {
    const headline = `${capitalize(unknown.branch.title)}, it could not be explained`;
    reasons.push({ level: 'unknown', headline, detail: unknown.gap });
  }
  return reasons;
}

/** The headline where there is no other. It is dropped where there is one. */
function allClear({ inspection }: Evidence, known: readonly VerdictReason[]): VerdictReason {
  const isPlain = known.length === 0 && inspection.statements.every(({ findings }) => !findings[0]);
  const headline = `${isPlain ? 'Nothing stands out' : 'It is cheap enough'}, and no index is needed`;
  return { level: 'fine', headline };
}

function caveats({ inspection, branches = [], hasMoreBranches }: Evidence): string[] {
  const { source, analyzed } = inspection;
  const others = count(branches.length, 'other branch', 'other branches');
  const some = branches.length > 0 ? `This covers ${others}, and there are more.` : undefined;
  return [
    hasMoreBranches && (some ?? 'Its other branches were not tried.'),
    !hasMoreBranches &&
      branches.length > 0 &&
      `This covers ${branches.length > 1 ? `all ${others}` : 'the other branch'} too.`,
    sizesText(source),
    analyzed &&
      assumedSizes(source).length > 0 &&
      'The plans and times that are shown are of a run on far fewer rows.',
  ].filter((sentence) => typeof sentence === 'string');
}

function sizesText(source: PlanSource): string | undefined {
  const assumed = assumedSizes(source);
  const largest = assumed.toSorted((left, right) => right.rows - left.rows).slice(0, NAMED_TABLES);
  const named = largest.map(
    ({ table, rows }) => `${rounded(rows)} rows in ${quoteIdentifier(table)}`,
  );
  const others =
    assumed.length > largest.length
      ? [count(assumed.length - largest.length, 'smaller table')]
      : [];
  const list = listOf([...named, ...others]);
  if (assumed.some(({ origin, actualRows }) => origin === 'assumed' && actualRows !== undefined))
    return `The real tables are too small to tell, so it was planned at assumed sizes: ${list}.`;
  if (source.kind === 'sandbox')
    return `It was planned on generated rows, at assumed sizes${list && `: ${list}`}.`;
  return list ? `It was planned at assumed sizes: ${list}.` : undefined;
}
