import { groupBy } from '../../model/group-by';
import { type Column, type ForeignKey, type Index, type Table, tableId } from '../../model/schema';
import { quoteQualified } from '../../sql/quote';
import type { Session } from '../database';

/** The user's tables and views in every schema, without partitions and what extensions own. */
export function readTables(session: Session): Promise<Table[]> {
  return read(session, false);
}

/** The same with their partitions, each of which is locked for a moment. */
export function readPartitionedTables(session: Session): Promise<Table[]> {
  return read(session, true);
}

function read(session: Session, withPartitions: boolean): Promise<Table[]> {
  return withPlainNames(session, async () => {
    const rows = await session.query<{ relation: CatalogRelation }>(RELATIONS, [
      `${withPartitions}`,
    ]);
    const byParent = groupBy(
      rows.map(({ relation }) => relation),
      ({ parent }) => parent,
    );
    const partitioningOf = ({ oid, key }: CatalogRelation): Pick<Table, 'partitioning'> => {
      const partitions = (byParent.get(oid) ?? []).map((partition) => ({
        schema: partition.schema,
        name: partition.name,
        bound: partition.bound ?? '',
        indexes: partition.indexes.map(toIndex),
        ...partitioningOf(partition),
      }));
      return key === undefined || !withPartitions ? {} : { partitioning: { key, partitions } };
    };
    return (byParent.get(undefined) ?? []).map((each) => ({
      ...toTable(each),
      ...partitioningOf(each),
    }));
  });
}

/** The catalog's functions leave out the schema of whatever is on the path. */
export function withPlainNames<Result>(
  session: Session,
  work: () => Promise<Result>,
): Promise<Result> {
  return session.attempt(async () => {
    await session.query("SELECT pg_catalog.set_config('search_path', 'public', true)");
    await session.query("SELECT pg_catalog.set_config('jit', 'off', true)");
    return work();
  });
}

/** Holds for relation `c` in namespace `n` unless it is Postgres's own or an extension's. */
export const IS_USERS_RELATION = `n.nspname !~ '^pg_' AND n.nspname <> 'information_schema'
  AND NOT EXISTS (
    SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')`;

interface CatalogRelation extends Pick<Table, 'name' | 'view' | 'constraints'> {
  readonly schema: string;
  readonly oid: string;
  /** Of a partitioned table. */
  readonly key?: string;
  /** Of a partition. */
  readonly parent?: string;
  readonly bound?: string;
  readonly columns: readonly CatalogColumn[];
  readonly foreignKeys: readonly (ForeignKey & { readonly schema: string })[];
  readonly indexes: readonly (Index & { readonly isPlain: boolean })[];
}

interface CatalogColumn extends Omit<Column, 'primary'> {
  readonly enumSchema?: string;
}

function toTable({ oid, key, columns, foreignKeys, indexes, ...relation }: CatalogRelation): Table {
  const primaryKey = indexes.find(({ kind }) => kind === 'primary-key')?.columns ?? [];
  return {
    ...relation,
    id: tableId(relation.schema, relation.name),
    kind: relation.view ? 'view' : 'table',
    columns: columns.map((column) => ({
      ...toColumn(column),
      primary: primaryKey.includes(column.name),
    })),
    foreignKeys: foreignKeys.map(({ schema, ...key }) => ({
      ...key,
      table: tableId(schema, key.table),
    })),
    indexes: indexes.map(toIndex),
  };
}

function toIndex({ isPlain, expressions, ...index }: CatalogRelation['indexes'][number]): Index {
  return isPlain ? index : { ...index, expressions };
}

function toColumn({ enumSchema, ...column }: CatalogColumn): Omit<Column, 'primary'> {
  if (column.enum) {
    const sqlType = quoteQualified(enumSchema, column.enum.name) + (column.array ? '[]' : '');
    return { ...column, type: 'enum', sqlType };
  }
  if (column.default?.startsWith('nextval(')) {
    return { ...column, default: undefined, generated: 'increment' };
  }
  const length = /^(?:character|bit)[a-z ]*\((\d+)\)/.exec(column.sqlType)?.[1];
  return length ? { ...column, length: Number(length) } : column;
}

const COLUMNS = `
  SELECT json_build_object(
    'name', a.attname,
    'type', format_type(element.oid, NULL),
    'sqlType', format_type(a.atttypid, a.atttypmod),
    'nullable', NOT a.attnotnull,
    'array', element.oid <> t.oid,
    'enumSchema', (SELECT nspname FROM pg_namespace WHERE oid = element.typnamespace),
    'enum', CASE WHEN element.typtype = 'e' THEN json_build_object(
      'name', element.typname,
      'values', ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid = element.oid ORDER BY enumsortorder)
    ) END,
    CASE a.attgenerated WHEN '' THEN 'default' ELSE 'computed' END, pg_get_expr(d.adbin, d.adrelid),
    'virtual', CASE a.attgenerated WHEN 'v' THEN true END,
    'collation', (SELECT nullif(collname, 'default') FROM pg_collation WHERE oid = a.attcollation),
    'generated', CASE WHEN a.attidentity <> '' THEN 'identity' END)
  FROM pg_attribute a
  JOIN pg_type t ON t.oid = a.atttypid
  JOIN pg_type element ON element.oid = CASE WHEN t.typcategory = 'A' AND t.typelem <> 0 THEN t.typelem ELSE t.oid END
  LEFT JOIN pg_attrdef d ON d.adrelid = a.attrelid AND d.adnum = a.attnum
  WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped
  ORDER BY a.attnum`;

const columnNames = (table: string, numbers: string): string => `ARRAY(
  SELECT attname FROM unnest(${numbers}) WITH ORDINALITY AS key (number, position)
  JOIN pg_attribute ON attrelid = ${table} AND attnum = key.number ORDER BY key.position)`;

const action = (code: string): string => `CASE ${code}
  WHEN 'r' THEN 'RESTRICT' WHEN 'c' THEN 'CASCADE' WHEN 'n' THEN 'SET NULL'
  WHEN 'd' THEN 'SET DEFAULT' ELSE 'NO ACTION' END`;

const FOREIGN_KEYS = `
  SELECT json_build_object(
    'name', k.conname,
    'columns', ${columnNames('k.conrelid', 'k.conkey')},
    'schema', (SELECT nspname FROM pg_namespace WHERE oid = target.relnamespace),
    'table', target.relname,
    'references', ${columnNames('k.confrelid', 'k.confkey')},
    'onDelete', ${action('k.confdeltype')},
    'onUpdate', ${action('k.confupdtype')})
  FROM pg_constraint k JOIN pg_class target ON target.oid = k.confrelid
  WHERE k.conrelid = c.oid AND k.contype = 'f' AND k.conparentid = 0
  ORDER BY k.conname`;

// An invalid index, left by a failed CREATE INDEX CONCURRENTLY, serves no query.
const INDEXES = `
  SELECT json_build_object(
    'name', ic.relname,
    'kind', CASE k.contype WHEN 'p' THEN 'primary-key' WHEN 'u' THEN 'unique-constraint' ELSE 'index' END,
    'unique', i.indisunique,
    'method', (SELECT nullif(amname, 'btree') FROM pg_am WHERE oid = ic.relam),
    'where', pg_get_expr(i.indpred, i.indrelid, true),
    'included', (SELECT json_agg(attname ORDER BY n) FROM generate_series(i.indnkeyatts, i.indnatts - 1) n
      JOIN pg_attribute ON attrelid = i.indrelid AND attnum = i.indkey[n]),
    'columns', keys.columns, 'expressions', keys.expressions, 'isPlain', keys.plain)
  FROM pg_index i
  JOIN pg_class ic ON ic.oid = i.indexrelid
  LEFT JOIN pg_constraint k ON k.conindid = i.indexrelid AND k.contype IN ('p', 'u', 'x')
  CROSS JOIN LATERAL (
    SELECT array_agg(coalesce(a.attname::text, definition) ORDER BY n) AS columns,
           array_agg(concat(
             CASE WHEN a.attname IS NULL THEN '(' || definition || ')' ELSE definition END,
             ' COLLATE ' || quote_ident(own.collname),
             CASE WHEN NOT class.opcdefault THEN ' ' || quote_ident(class.opcname) END,
             (ARRAY[' DESC NULLS LAST', ' NULLS FIRST', ' DESC'])[i.indoption[n]]) ORDER BY n) AS expressions,
           bool_and(a.attname IS NOT NULL AND own.oid IS NULL AND class.opcdefault AND i.indoption[n] = 0) AS plain
    FROM generate_series(0, i.indnkeyatts - 1) n
    CROSS JOIN pg_get_indexdef(i.indexrelid, n + 1, true) definition
    JOIN pg_opclass class ON class.oid = i.indclass[n]
    LEFT JOIN pg_attribute a ON a.attrelid = i.indrelid AND a.attnum = i.indkey[n]
    LEFT JOIN pg_collation own ON own.oid = i.indcollation[n] AND own.collname <> 'default'
      AND own.oid IS DISTINCT FROM a.attcollation) keys
  WHERE i.indrelid = c.oid AND i.indisvalid AND k.contype IS DISTINCT FROM 'x'
  ORDER BY ic.relname`;

const CONSTRAINTS = `
  SELECT json_build_object(
    'kind', CASE contype WHEN 'c' THEN 'check' ELSE 'exclude' END,
    'name', conname,
    'expression', coalesce(pg_get_expr(conbin, conrelid, true), substr(pg_get_constraintdef(oid), 9)))
  FROM pg_constraint WHERE conrelid = c.oid AND contype IN ('c', 'x') ORDER BY conname`;

const RELATIONS = `
  SELECT json_strip_nulls(json_build_object(
    'schema', n.nspname,
    'name', c.relname,
    'oid', c.oid::text,
    'key', CASE c.relkind WHEN 'p' THEN pg_get_partkeydef(c.oid) END,
    'parent', (SELECT inhparent::text FROM pg_inherits WHERE inhrelid = c.oid AND c.relispartition),
    'bound', pg_get_expr(c.relpartbound, 0),
    'view', CASE WHEN c.relkind IN ('v', 'm') THEN
      json_build_object('sql', pg_get_viewdef(c.oid), 'materialized', c.relkind = 'm') END,
    'columns', CASE WHEN NOT c.relispartition THEN ARRAY(${COLUMNS}) END,
    'foreignKeys', CASE WHEN NOT c.relispartition THEN ARRAY(${FOREIGN_KEYS}) END,
    'indexes', ARRAY(${INDEXES}),
    'constraints', CASE WHEN NOT c.relispartition THEN ARRAY(${CONSTRAINTS}) END)) AS relation
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'p', 'f', 'v', 'm') AND ($1::bool OR NOT c.relispartition) AND ${IS_USERS_RELATION}
  ORDER BY n.nspname, c.relname`;
