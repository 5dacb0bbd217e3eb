import { structuredPatch } from 'diff';
import type { PlannedSide, QueryChange } from '../model/changes';
import { formatSql } from '../sql/format';

const CONTEXT_LINES = 2;

/** A query's SQL as the lines of a unified diff. Unchanged stretches shrink to `…`. */
export function sqlDiff({ before, after }: QueryChange, mostLines: number): string[] {
  const textOf = (side: PlannedSide | undefined): string =>
    (side?.statements ?? []).map(({ sql }) => `${formatSql(sql)};\n`).join('');
  const { hunks } = structuredPatch('', '', textOf(before), textOf(after), '', '', {
    context: CONTEXT_LINES,
  });
  const lines = hunks.flatMap(({ oldStart, lines }) => [...(oldStart > 1 ? [' …'] : []), ...lines]);
  if (lines.length <= mostLines) return lines;
  // The conditions come last, and matter more than the list of columns.
  const [head, tail] = [Math.floor(mostLines / 3), Math.ceil((mostLines * 2) / 3)];
  const gap = ` … ${lines.length - head - tail} more lines`;
  return [...lines.slice(0, head), gap, ...lines.slice(-tail)];
}
