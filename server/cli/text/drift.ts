import { groupBy } from '../../model/group-by';
import type { Drift } from '../../model/review';
import type { Problem } from '../../model/source';
import { count } from '../../model/wording';
import { paint } from '../terminal';
import { columns, type Lines, paragraphs, place, section } from './layout';
import { problemsText } from './problems';

export function driftText(drift: readonly Drift[], problems: readonly Problem[]): Lines {
  const tables = [...groupBy(drift, ({ table }) => table)].map(([table, differences]) => {
    const rows = differences.map(({ side, message, span }) => [
      paint('yellow', side),
      `${message}  ${paint('dim', place(span))}`,
    ]);
    return section(table, columns(rows));
  });
  const summary = drift.length
    ? `${count(drift.length, 'difference')} in ${count(tables.length, 'table')}.`
    : 'The server matches the code.';
  return paragraphs(...tables, problemsText(problems), [summary]);
}
