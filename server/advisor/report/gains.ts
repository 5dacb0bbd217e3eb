import { sum, sumBy } from 'es-toolkit';
import type { RawPlanNode } from '../../model/plan';
import type { Contribution, Effect } from '../../model/suggestion';
import { flattenPlan, textOf } from '../../postgres/plan/raw-node';
import { rowsByScan } from '../../postgres/plan/rows-read';
import { type Candidate, serves } from '../data/candidate';
import { isDoubted, type Outcome } from '../data/effort';
import { scannedRelation, type TableFacts } from '../data/table-facts';
import type { Change } from './changes';

/** A bench may hold only a sample, so the effect is a share of what the statement's own plan takes. */
export function effectOf(change: Change): Effect[] {
  const { subject, variant, before, after } = change;
  if (variant.label !== 'given') return [];
  const statement = subject.position;
  const costs = { before: before.cost, after: after.cost };
  if (subject.source.kind === 'key-check') {
    return [{ statement, rows: 1, cost: 1, hidden: { kind: 'key-checks', ...costs } }];
  }
  const rowsOf = (outcome: Outcome): number => sum([...scansOf(outcome, change).values()]);
  return [
    {
      statement,
      rows: rowsOf(after) / rowsOf(before) || 1,
      cost: after.estimate / before.estimate || 1,
      hidden: isDoubted(before) ? { kind: 'bad-case', ...costs } : undefined,
    },
  ];
}

/** The rows of the scans that an index takes over. `changes` has one for each statement that uses it. */
export function rowsSparedBy(
  candidate: Candidate,
  changes: readonly Change[],
): Contribution['rows'] {
  const given = changes.filter(({ variant }) => variant.label === 'given');
  const parts = given.map((change) => {
    const { before, after, subject } = change;
    const indexesOf = (scan: RawPlanNode): Candidate[] =>
      flattenPlan(scan).flatMap((node) => after.names.get(textOf(node, 'Index Name') ?? '') ?? []);
    const own = [...scansOf(after, change)].filter(
      ([scan]) =>
        tableOf(scan, change) === candidate.table &&
        indexesOf(scan).some((used) => serves(candidate, used)),
    );
    const replaced = [...scansOf(before, change)].filter(([scan]) =>
      own.some(([other]) => other.Alias === scan.Alias),
    );
    return {
      before: subject.runs * sumBy(replaced, ([, rows]) => rows),
      after: subject.runs * sumBy(own, ([, rows]) => rows),
      isShared: own.some(([scan]) => indexesOf(scan).some((used) => !serves(candidate, used))),
    };
  });
  if (parts.length === 0) return undefined;
  return {
    before: Math.round(sumBy(parts, ({ before }) => before)),
    after: Math.ceil(sumBy(parts, ({ after }) => after)),
    isShared: parts.some(({ isShared }) => isShared),
  };
}

/** At the size of the real tables. */
function scansOf({ plan }: Outcome, change: Change): Map<RawPlanNode, number> {
  const scaleOf = (scan: RawPlanNode): number => {
    const table = tableOf(scan, change);
    return table ? change.verdict.scaleOf(table) : 1;
  };
  const scans = rowsByScan(plan, (scan) => {
    const table = tableOf(scan, change);
    const part = table?.parts.find(({ sqlName }) => sqlName === scannedRelation(scan)) ?? table;
    return part && part.rows * scaleOf(scan);
  });
  return new Map([...scans].map(([scan, rows]) => [scan, rows / scaleOf(scan)]));
}

function tableOf(scan: RawPlanNode, { subject }: Change): TableFacts | undefined {
  return [...subject.tables].find((table) =>
    [table, ...table.parts].some(({ sqlName }) => sqlName === scannedRelation(scan)),
  );
}
