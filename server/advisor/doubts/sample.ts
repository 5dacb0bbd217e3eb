import { sumBy } from 'es-toolkit';
import type { IndexKey } from '../../model/suggestion';
import type { Session } from '../../postgres/database';
import { tryQuery, tryTo } from '../../postgres/session';
import { applySettings } from '../../postgres/settings';
import type { Node } from '../../sql/parse';
import { quoteIdentifier } from '../../sql/quote';
import { findNodes, nameParts } from '../../sql/tree';
import type { TableAccess } from '../candidates/table-accesses';
import type { ColumnFacts, TableFacts } from '../data/table-facts';
import { columnsIn, printCondition } from '../expressions';
import { keySql } from '../index-sql';

/** About 250 pages, TOAST included, whatever the table's size. */
const SAMPLE_BYTES = 2 * 2 ** 20;
const FREQUENT_KEYS = 100;
/** Whatever a statement has set, a look-up must not read a whole table. */
const BY_INDEX = [
  { name: 'enable_indexscan', value: 'on' },
  { name: 'enable_seqscan', value: 'off' },
];

const CHEAP_FUNCTIONS = /^(lower|upper|date|date_trunc|date_part|extract|now)$/;
const CHEAP_OPERATORS = /^(=|<>|[<>]=?|!?~~\*?|[-+]|->>?|@>|&&|\?)$/;

/**
 * Whether a condition needs only the table's own row, and a little of Postgres's own code. A row
 * policy could run any code, and hides rows that the statement reads all the same.
 */
export function canBeSampled(condition: Node, { owns, table }: TableAccess): boolean {
  return (
    !table.rowSecurity &&
    findNodes(condition, 'ParamRef').length === 0 &&
    columnsIn(condition).length > 0 &&
    columnsIn(condition).every(({ alias, name }) => owns(alias) && table.columns.has(name)) &&
    findNodes(condition, 'FuncCall').every(({ funcname }) =>
      CHEAP_FUNCTIONS.test(nameParts(funcname).join('.')),
    ) &&
    findNodes(condition, 'A_Expr').every(({ name }) =>
      CHEAP_OPERATORS.test(nameParts(name).join('.')),
    )
  );
}

/**
 * Tests conditions on some pages of a table, the same pages every time. Gives a `1` or a `0` for
 * each condition of each row, so no value leaves the server. Gives no rows where that is refused.
 */
export async function sampleRows(
  session: Session,
  table: TableFacts,
  conditions: readonly Node[],
  order: readonly IndexKey[],
): Promise<string[]> {
  const percent = Math.min(100, (100 * SAMPLE_BYTES) / sumBy(table.parts, ({ bytes }) => bytes));
  const columns = new Set([
    ...columnsIn(conditions).map(({ name }) => name),
    ...order.flatMap(({ column }) => column ?? []),
  ]);
  // With one seed, each partition would give the same page numbers, so all would give a page or none.
  const parts = table.parts.map(
    ({ sqlName }, seed) =>
      `SELECT ${[...columns].map(quoteIdentifier).join()}, tableoid, ctid
       FROM ONLY ${sqlName} TABLESAMPLE SYSTEM (${percent}) REPEATABLE (${seed})`,
  );
  const tests = conditions.map((each) => `((${printCondition(each, table.isText)}) IS TRUE)::int`);
  const keys = [...order.map(keySql), 'tableoid', 'ctid'];
  const [row] = await tryQuery<{ rows: string | null }>(
    session,
    `SELECT string_agg('' || ${tests.join(' || ')}, ' ' ORDER BY ${keys.join()}) AS rows
     FROM (${parts.join(' UNION ALL ')}) sample`,
  );
  return row?.rows?.split(' ') ?? [];
}

/**
 * The share of a table whose `column` holds one of its most frequent values, and points to a row
 * of `partner` that passes its filters. Those few rows are looked up by `key`, which is unique.
 */
export async function shareOfFrequentKeys(
  session: Session,
  table: TableFacts,
  column: string,
  partner: TableAccess,
  key: ColumnFacts,
): Promise<number> {
  const { sqlName, isText } = partner.table;
  const filters = partner.filters.map((each) => `(${printCondition(each, isText)})`);
  const sql = `SELECT sum(frequent_key.share)::float8 AS share
     FROM (SELECT unnest(most_common_vals::text::text[]) AS value, unnest(most_common_freqs) AS share
           FROM pg_stats WHERE schemaname = $1 AND tablename = $2 AND attname = $3
           LIMIT ${FREQUENT_KEYS}) frequent_key,
       LATERAL (SELECT * FROM ONLY ${sqlName}
                WHERE ${quoteIdentifier(key.name)} = frequent_key.value::${key.sqlType} OFFSET 0) partner
     WHERE (SELECT ${filters.join(' AND ')} FROM (SELECT partner.*) own)`;
  const rows = await tryTo(session, async () => {
    await applySettings(session, BY_INDEX);
    return session.query<{ share: number | null }>(sql, [table.schema, table.name, column]);
  });
  return rows?.[0]?.share ?? 0;
}
