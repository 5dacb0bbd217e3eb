/* What indexes gain, in the figures and words that the panel and the terminal share. */
import type { Inspection } from './inspection';
import type { Contribution, Effect, Suggestion } from './suggestion';

export interface Work {
  readonly rowsRead: number;
  readonly cost: number;
}

/** One measure of a call, as it is and with all suggested indexes. */
export interface Measure {
  readonly label: string;
  /** Without the indexes that have been applied since. */
  readonly before?: number;
  readonly now: number;
  readonly after?: number;
}

const HIDDEN_LABELS = {
  'bad-case': 'Cost in the bad case',
  'key-checks': 'Cost of key checks',
};

/** Rows first. `now` is the sum over the plans that are shown, so no other figure contradicts it. */
export function measuresOf(
  { statements, totals, advice, analyzed }: Inspection,
  before?: Work,
): Measure[] {
  const { rowsRead = 0 } = totals;
  const effects = advice?.effects ?? [];
  const works = statements.map(({ rowsRead = 0, tree }) => ({
    rowsRead,
    cost: tree?.totalCost ?? 0,
  }));
  const changed = effects.some(({ rows, cost }) => rows !== 1 || cost !== 1)
    ? workAfter(works, (position) => effects.filter(({ statement }) => statement === position))
    : undefined;
  const hidden = Object.entries(HIDDEN_LABELS).flatMap(([kind, label]): Measure[] => {
    const costs = effects.flatMap(({ hidden }) => (hidden?.kind === kind ? hidden : []));
    const total = (when: 'before' | 'after'): number =>
      costs.reduce((sum, each) => sum + each[when], 0);
    return costs.length > 0 ? [{ label, now: total('before'), after: total('after') }] : [];
  });
  return [
    {
      label: 'Rows read',
      before: before && roughly(before.rowsRead),
      now: analyzed ? rowsRead : roughly(rowsRead),
      after: changed && roughly(changed.rowsRead),
    },
    { label: 'Planner cost', before: before?.cost, now: totals.cost, after: changed?.cost },
    ...hidden,
  ];
}

/** What some statements take together, once the effects on each are in. */
export function workAfter(
  statements: readonly Work[],
  effectsAt: (position: number) => readonly Effect[],
): Work {
  const total = (figure: keyof Work, share: 'rows' | 'cost'): number =>
    statements.reduce(
      (sum, work, position) =>
        sum + effectsAt(position).reduce((left, effect) => left * effect[share], work[figure]),
      0,
    );
  return { rowsRead: Math.round(total('rowsRead', 'rows')), cost: total('cost', 'cost') };
}

/** What this one index adds, in a sentence. */
export function contributionText(
  { adds, index, statements }: Suggestion,
  format: (figure: number) => string,
): string | undefined {
  if (adds && sparesRows(adds)) {
    const { before, after, isShared } = adds.rows;
    const reads = isShared ? 'Together with another index, reads' : 'Reads';
    const over = statements.length > 1 ? `, over ${statements.length} statements` : '';
    return `${reads} about ${format(roughly(after))} ${after === 1 ? 'row' : 'rows'} of "${index.table}" in place of ${format(roughly(before))}${over}.`;
  }
  if (!adds || adds.factor < 1.05) return undefined;
  const factor = format(Number(adds.factor.toPrecision(2)));
  return `Without it, the statement that gains most would cost ${factor}× as much.`;
}

/** An estimate of rows has no more than three figures that mean anything. */
export function roughly(rows: number): number {
  return Number(rows.toPrecision(3));
}

export function sparesRows(adds: Contribution): adds is Required<Contribution> {
  return adds.rows !== undefined && 2 * adds.rows.after <= adds.rows.before;
}
