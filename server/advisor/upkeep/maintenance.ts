import { uniqBy } from 'es-toolkit';
import type { Maintenance } from '../../model/suggestion';
import { quoteIdentifier, quoteQualified } from '../../sql/quote';
import type { TableAccess } from '../candidates/table-accesses';
import type { Doubt, Misestimate } from '../data/doubt';
import { hasChanged, type TableFacts } from '../data/table-facts';
import type { Examined } from '../doubts/examine';
import { columnsIn } from '../expressions';
import { indexName } from '../index-sql';
import { listOf, percent } from '../wording';

const FEWEST_ROWS = 2_000;
/** Twice what makes autovacuum analyze a table. */
const MUCH_CHANGED = 0.2;
const MOST_COLUMNS = 8;
const FEW_VISIBLE = 0.5;
const MANY_PAGES = 100;

/** What a server's tables need, for these statements to be planned well. It is never run. */
export function findMaintenance(examined: readonly Examined[]): Maintenance[] {
  const scans = examined
    .flatMap((statement) =>
      statement.doubts.map((doubt, at) => ({ statement, doubt, access: statement.accesses[at] })),
    )
    .filter(({ doubt }) => doubt.table.rows >= FEWEST_ROWS);
  const statistics = scans.flatMap(({ statement, doubt: { table, misestimates } }) =>
    // Without a join, a better estimate has nothing to decide.
    statement.accesses.length > 1
      ? misestimates.flatMap((each) => createStatistics(table, each))
      : [],
  );
  const steps = [
    ...statistics.map(({ step }) => step),
    ...scans.flatMap(({ doubt }) => analyze(doubt.table, whyStale(doubt))),
    ...statistics.flatMap(({ table }) => analyze(table, 'It fills the new statistics.')),
    ...scans.flatMap(({ statement, access }) =>
      access && statement.efforts[0].pages >= MANY_PAGES ? vacuum(access) : [],
    ),
  ];
  return uniqBy(steps, ({ sql }) => sql);
}

function analyze(table: TableFacts, reason: string | undefined): Maintenance[] {
  return reason ? [{ sql: `ANALYZE ${nameIn(table, table.name)}`, reason }] : [];
}

function whyStale({ table, conditions, misestimates }: Doubt): string | undefined {
  const name = quoteIdentifier(table.name);
  // A row policy hides a table's statistics.
  if (
    !table.rowSecurity &&
    [...table.columns.values()].every(({ nullFraction }) => nullFraction === null)
  ) {
    return `${name} has no statistics, so the planner guesses.`;
  }
  const changed = `About ${percent(Math.min(1, table.changed))} of ${name} has been written since its last ANALYZE`;
  const stale = hasChanged(table) && misestimates.find(({ cause }) => cause === 'one-column');
  if (stale) return `${changed}. ${errorOf(stale)}`;
  const isUnchecked = conditions.some(({ isFixed }) => !isFixed);
  return isUnchecked && table.changed >= MUCH_CHANGED
    ? `${changed}, so the planner may not know its newer values.`
    : undefined;
}

function createStatistics(
  table: TableFacts,
  misestimate: Misestimate,
): { table: TableFacts; step: Maintenance }[] {
  const columns = [...table.columns.keys()].filter((name) => misestimate.columns.includes(name));
  const exists = table.statistics.some((known) => columns.every((name) => known.includes(name)));
  if (misestimate.cause !== 'correlated-columns' || exists || columns.length > MOST_COLUMNS)
    return [];
  const shape = { method: 'btree', keys: columns.map((column) => ({ column })) };
  const name = nameIn(table, indexName(table.name, shape, new Set()).replace(/^IDX/, 'STX'));
  const sql = `CREATE STATISTICS ${name} ON ${columns.map(quoteIdentifier).join(', ')} FROM ${nameIn(table, table.name)}`;
  return [
    {
      table,
      step: {
        sql,
        reason: `These columns go together, and the planner takes them to be independent. ${errorOf(misestimate)}`,
      },
    },
  ];
}

function errorOf({ columns, expected, found }: Misestimate): string {
  return `It expects the filter on ${listOf(columns.map(quoteIdentifier))} to keep ${percent(expected)} of the rows, and a sample has ${percent(found)}.`;
}

function vacuum({ table, neededColumns, filters }: TableAccess): Maintenance[] {
  const tested = columnsIn(filters).map(({ name }) => name);
  const covering = table.indexes.find(({ method, where, keys, include = [] }) => {
    const held = [...keys.map(({ column }) => column), ...include];
    const leads = tested.includes(keys[0]?.column ?? '');
    return (
      method === 'btree' && !where && leads && neededColumns?.every((name) => held.includes(name))
    );
  });
  if (!covering || table.allVisible >= FEW_VISIBLE) return [];
  const reason =
    `${quoteIdentifier(covering.name)} holds all the columns that are read, but only ${percent(table.allVisible)} of ` +
    `the pages of ${quoteIdentifier(table.name)} are marked all-visible, so the rows are fetched all the same.`;
  return [{ sql: `VACUUM ${nameIn(table, table.name)}`, reason }];
}

function nameIn({ schema }: TableFacts, name: string): string {
  return quoteQualified(schema === 'public' ? null : schema, name);
}
