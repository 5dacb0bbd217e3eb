import { groupBy } from '../../model/group-by';
import type { PlanSource, RawPlanNode } from '../../model/plan';
import type { IndexKey } from '../../model/suggestion';
import { readTableTrees, type TableTree } from '../../postgres/catalog/read-table-trees';
import type { Session } from '../../postgres/database';
import { textOf } from '../../postgres/plan/raw-node';
import { loadSqlParser, type SqlParser } from '../../sql/parse';
import { quoteIdentifier, quoteQualified } from '../../sql/quote';
import { nameParts, nodeAs, type NodeOf } from '../../sql/tree';
import { type IsText, printCondition, toIndexKey } from '../expressions';
import { type IndexShape, operandSql } from '../index-sql';

/** What the catalog says of a table that plans read. A partitioned table counts as one. */
export interface TableFacts {
  /** Quoted and qualified. */
  readonly sqlName: string;
  readonly schema: string;
  readonly name: string;
  /** The partitions that the plans read, or the table itself. */
  readonly parts: readonly Part[];
  readonly tree: TableTree;
  /** Of the whole table, unread partitions included. */
  readonly rows: number;
  /** The share of pages that an index-only scan need not visit. */
  readonly allVisible: number;
  readonly rowSecurity: boolean;
  /** The share of rows that have been written since the last ANALYZE. */
  readonly changed: number;
  /** The columns of each of its extended statistics. */
  readonly statistics: readonly (readonly string[])[];
  readonly columns: ReadonlyMap<string, ColumnFacts>;
  readonly indexes: readonly ExistingIndex[];
  readonly isText: IsText;
}

export interface Part {
  readonly sqlName: string;
  readonly rows: number;
  readonly pages: number;
  /** With TOAST, without indexes. */
  readonly bytes: number;
  readonly indexes: readonly ExistingIndex[];
}

/** The figures are null for a column that has not been analyzed. */
export interface ColumnFacts {
  readonly name: string;
  /** The base type, for a domain. */
  readonly type: string;
  /** As a cast spells it. */
  readonly sqlType: string;
  /** The sandbox's default collation does not count, since few real databases share it. */
  readonly bytewiseCollation: boolean;
  readonly width: number | null;
  readonly distinct: number | null;
  readonly nullFraction: number | null;
  /** The share of rows that hold the commonest value. */
  readonly topFrequency: number | null;
  readonly correlation: number | null;
}

export interface ExistingIndex extends IndexShape {
  readonly name: string;
  /** That of the partitioned index which it is attached to, or else its own. */
  readonly rootName: string;
  readonly role: 'primary-key' | 'unique' | 'exclusion' | 'plain';
  /** From `USING` on, as Postgres prints it. */
  readonly body: string;
}

/** The quoted name of the table or partition that a plan node reads. */
export function scannedRelation(node: RawPlanNode): string | undefined {
  const name = textOf(node, 'Relation Name');
  if (name === undefined || node['Node Type'] === 'ModifyTable') return undefined;
  return quoteQualified(textOf(node, 'Schema'), name);
}

/** Whether enough has been written since the last ANALYZE to hide a whole value or period. */
export function hasChanged({ changed }: TableFacts): boolean {
  return changed >= 0.01;
}

/** Whether a unique index leaves one row once these operands, as SQL, are fixed. */
export function isUniqueOn({ indexes }: TableFacts, operands: readonly string[]): boolean {
  return indexes.some(
    ({ role, keys, where }) =>
      /primary-key|unique/.test(role) &&
      where === undefined &&
      keys.every((key) => operands.includes(operandSql(key))),
  );
}

/** The tables that can be indexed, by the name of each relation in `relations`. */
export async function readTableFacts(
  session: Session,
  relations: readonly string[],
  kind: PlanSource['kind'],
): Promise<Map<string, TableFacts>> {
  const parser = await loadSqlParser();
  const values = [JSON.stringify(relations), kind];
  const found = await session.query<RelationRow>(RELATIONS, values);
  const byRoot = groupBy(found, ({ schema, name }) => quoteQualified(schema, name));
  const tables = new Map<string, TableFacts>();
  for (const [sqlName, tree] of await readTableTrees(session, [...byRoot.keys()])) {
    const table = toTable(parser, sqlName, byRoot.get(sqlName) ?? [], tree);
    for (const part of table.parts) tables.set(part.sqlName, table);
  }
  return tables;
}

interface RelationRow extends Pick<
  TableFacts,
  'schema' | 'name' | 'allVisible' | 'rowSecurity' | 'changed' | 'statistics'
> {
  readonly relation: string;
  readonly rows: number;
  readonly pages: number;
  readonly bytes: number;
  readonly columns: ColumnFacts[] | null;
  readonly indexes:
    (Pick<ExistingIndex, 'name' | 'rootName' | 'role'> & { definition: string })[] | null;
}

function toTable(
  parser: SqlParser,
  sqlName: string,
  rows: RelationRow[],
  tree: TableTree,
): TableFacts {
  const largest = rows.reduce((most, row) => (row.rows > most.rows ? row : most));
  const columns = new Map((largest.columns ?? []).map((column) => [column.name, column]));
  const isText: IsText = (name) => /^(text|varchar)$/.test(columns.get(name)?.type ?? '');
  const indexesOf = (row: RelationRow): ExistingIndex[] =>
    (row.indexes ?? []).map(({ definition, ...index }) => ({
      ...index,
      ...parseIndex(parser, definition, isText),
    }));
  const parts = rows.map((row) => ({
    sqlName: row.relation,
    rows: row.rows,
    pages: row.pages,
    bytes: row.bytes,
    indexes: indexesOf(row),
  }));
  const rowsRead = parts.reduce((total, part) => total + part.rows, 0);
  const { schema, name, allVisible, changed, statistics } = largest;
  return {
    sqlName,
    schema,
    name,
    parts,
    tree,
    rows: Math.max(rowsRead, tree.partitionRows),
    allVisible,
    rowSecurity: rows.some(({ rowSecurity }) => rowSecurity),
    changed,
    statistics,
    columns,
    indexes: indexesOf(largest).map((index) => ({ ...index, name: index.rootName })),
    isText,
  };
}

function parseIndex(
  parser: SqlParser,
  definition: string,
  isText: IsText,
): Omit<ExistingIndex, 'name' | 'rootName' | 'role'> {
  const index = nodeAs(parser.parse(definition)[0], 'IndexStmt') ?? {};
  const toKey = (element: NodeOf<'IndexElem'>): IndexKey => ({
    ...toOperand(element, isText),
    operatorClass: nameParts(element.opclass).at(-1)?.replace('varchar_', 'text_'),
    ...toOrdering(element.ordering, element.nulls_ordering),
  });
  return {
    method: index.accessMethod ?? 'btree',
    keys: (index.indexParams ?? []).map((element) => toKey(nodeAs(element, 'IndexElem') ?? {})),
    where: index.whereClause && printCondition(index.whereClause, isText),
    include: index.indexIncludingParams?.map((element) => nodeAs(element, 'IndexElem')?.name ?? ''),
    body: definition.slice(parser.scan(definition).find(({ text }) => text === 'USING')?.start),
  };
}

/** Under a collation of its own, a key serves no comparison of the plain column. */
function toOperand({ expr, name, collation }: NodeOf<'IndexElem'>, isText: IsText): IndexKey {
  const operand = expr ? toIndexKey(expr, isText) : { column: name };
  if (!collation) return operand;
  const collationSql = nameParts(collation).map(quoteIdentifier).join('.');
  return { expression: `${operandSql(operand)} COLLATE ${collationSql}` };
}

/** Postgres prints NULLS FIRST or LAST only where it is not the direction's default. */
export function toOrdering(direction?: string, nulls?: string): IndexKey {
  return {
    ...(direction === 'SORTBY_DESC' && { descending: true }),
    ...(nulls === 'SORTBY_NULLS_FIRST' && { nulls: 'first' }),
    ...(nulls === 'SORTBY_NULLS_LAST' && { nulls: 'last' }),
  };
}

// Like the planner, this scales the last known density to the present size of the file.
const RELATIONS = `
  SELECT wanted.relation, root_schema.nspname AS schema, root.relname AS name, size.rows,
    size.pages, pg_table_size(c.oid)::float8 AS bytes,
    CASE WHEN $2::text = 'server'
      THEN pg_stat_get_mod_since_analyze(c.oid) / greatest(size.rows, 1) ELSE 0 END AS changed,
    c.relallvisible::float8 / greatest(c.relpages, 1) AS "allVisible",
    row_security_active(root.oid) OR row_security_active(c.oid) AS "rowSecurity",
    to_json(ARRAY(
      SELECT json_agg(attname) FROM pg_statistic_ext x
      JOIN pg_attribute ON attrelid = x.stxrelid AND attnum = ANY (x.stxkeys)
      WHERE x.stxrelid = root.oid GROUP BY x.oid)) AS statistics,
    (SELECT json_agg(json_build_object(
        'name', a.attname,
        'type', coalesce(base.typname, t.typname),
        'sqlType', format_type(a.atttypid, a.atttypmod),
        'bytewiseCollation', CASE collation_.collname
          WHEN 'default' THEN $2::text = 'server' AND d.datcollate IN ('C', 'POSIX')
            AND coalesce(to_jsonb(d) ->> 'datlocprovider', 'c') = 'c'
          ELSE coalesce(collation_.collname IN ('C', 'POSIX'), false) END,
        'width', s.avg_width,
        'distinct', CASE WHEN s.n_distinct < 0 THEN -s.n_distinct * size.rows
          ELSE nullif(s.n_distinct, 0) END,
        'nullFraction', s.null_frac,
        'topFrequency', s.most_common_freqs[1],
        'correlation', s.correlation) ORDER BY a.attnum)
     FROM pg_attribute a
     JOIN pg_type t ON t.oid = a.atttypid
     JOIN pg_database d ON d.datname = current_database()
     LEFT JOIN pg_type base ON base.oid = t.typbasetype
     LEFT JOIN pg_collation collation_ ON collation_.oid = a.attcollation
     LEFT JOIN LATERAL (SELECT * FROM pg_stats
       WHERE schemaname = n.nspname AND tablename = c.relname AND attname = a.attname
       ORDER BY inherited LIMIT 1) s ON true
     WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped) AS columns,
    (SELECT json_agg(json_build_object(
        'name', index_.relname,
        'rootName', (SELECT relname FROM pg_class
          WHERE oid = coalesce(pg_partition_root(index_.oid), index_.oid)),
        'definition', pg_get_indexdef(i.indexrelid),
        'role', CASE WHEN i.indisprimary THEN 'primary-key' WHEN i.indisunique THEN 'unique'
          WHEN i.indisexclusion THEN 'exclusion' ELSE 'plain' END) ORDER BY index_.relname)
     FROM pg_index i JOIN pg_class index_ ON index_.oid = i.indexrelid
     WHERE i.indrelid = c.oid AND i.indisvalid) AS indexes
  FROM json_array_elements_text($1::text::json) AS wanted (relation)
  JOIN pg_class c ON c.oid = to_regclass(wanted.relation) AND c.relkind IN ('r', 'm')
  JOIN pg_namespace n ON n.oid = c.relnamespace
    AND n.nspname NOT IN ('pg_catalog', 'information_schema')
  JOIN pg_class root ON root.oid = coalesce(pg_partition_root(c.oid), c.oid)
  JOIN pg_namespace root_schema ON root_schema.oid = root.relnamespace
  CROSS JOIN LATERAL (
    SELECT pages,
      pages * CASE WHEN c.relpages > 0 AND c.reltuples > 0 THEN c.reltuples / c.relpages ELSE 60 END AS rows
    FROM (SELECT pg_relation_size(c.oid)::float8 / current_setting('block_size')::int AS pages) file
  ) size`;
