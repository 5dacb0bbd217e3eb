import type { ColumnStatistics, RelationStatistics, TableStatistics } from '../../model/snapshot';

/** A table that was never counted is taken to have this many on each page. */
const ROWS_ON_A_PAGE = 60;
/** A value with a smaller share has a number of rows, which growth does not change, and not a share. */
const LASTING_SHARE = 0.001;

/** The rows of a table, or of all its partitions. */
export function countRows(parts: readonly RelationStatistics[]): number {
  return parts.reduce(
    (total, { rows, pages }) => total + (rows < 0 || pages === 0 ? pages * ROWS_ON_A_PAGE : rows),
    0,
  );
}

/**
 * The statistics that a table and its partitions would have with `rows` rows of the same kind.
 * `distinct` has the number of values for the columns where that is known.
 */
export function scaleStatistics(
  parts: readonly TableStatistics[],
  rows: number,
  distinct: Readonly<Record<string, number>> = {},
): readonly TableStatistics[] {
  const factor = rows / countRows(parts);
  if (factor === 1 || !Number.isFinite(factor)) return parts;
  const scaleColumn = (column: ColumnStatistics): ColumnStatistics => {
    const known = Object.hasOwn(distinct, column.name) ? distinct[column.name] : undefined;
    if (factor < 1 || (column.distinct > 0 && known === undefined)) return column;
    return {
      ...column,
      distinct: known ?? column.distinct,
      frequencies: column.frequencies?.map((share) =>
        share < LASTING_SHARE ? share / factor : share,
      ),
    };
  };
  const scale = <Relation extends RelationStatistics>(relation: Relation): Relation => ({
    ...relation,
    rows: Math.round((relation.pages > 0 ? countRows([relation]) : relation.rows) * factor),
    pages: Math.ceil(relation.pages * factor),
    columns: relation.columns.map(scaleColumn),
  });
  return parts.map((part) => ({
    ...scale(part),
    visiblePages: Math.ceil(part.visiblePages * factor),
    indexes: part.indexes.map(scale),
  }));
}
