import type { Session } from '../../../postgres/database';
import type { Node } from '../../../sql/parse';
import { quoteQualified } from '../../../sql/quote';
import { findNodes, findRelations, nameParts } from '../../../sql/tree';
import { inZone } from '../syntax';

/** What Postgres guarantees of a statement's tables and functions. */
export interface Catalog {
  /** By the name as the statement spells it, quoted. Views and inheritance trees guarantee nothing. */
  readonly tables: ReadonlyMap<string, KeyedTable>;
  /** The names of the functions that do not give one value for each row. */
  readonly functions: ReadonlyMap<string, 'aggregate' | 'window' | 'set'>;
  /** The type of each `$n`. */
  readonly parameterTypes: readonly string[];
  /** The session's. */
  readonly timeZone: TimeZone;
  /** Those that the statement names with AT TIME ZONE. */
  readonly namedZones: readonly TimeZone[];
}

export interface KeyedTable {
  /** As SQL. */
  readonly name: string;
  readonly columns: readonly KeyedColumn[];
  /** The unique keys that hold for all rows, at all times, by the columns' own equality. */
  readonly keys: readonly (readonly string[])[];
}

export interface KeyedColumn {
  readonly name: string;
  /** The base type's own name, such as `int4`. */
  readonly type: string;
  /** As a cast spells it, without a length. */
  readonly sqlType: string;
  /** NULL tests and comparisons of rows and arrays follow rules of their own. */
  readonly isScalar: boolean;
  readonly notNull: boolean;
  /** An estimate, which decides only what is worth a trial. */
  readonly distinct: number | null;
  /** A visible table that has each of its values exactly once. */
  readonly parent: { readonly table: string; readonly column: string } | null;
}

export interface TimeZone {
  readonly name: string;
  /** From this year on, its clocks neither skip nor repeat a midnight. */
  readonly regularSince: number;
}

export async function readCatalog(session: Session, sql: string, tree: Node): Promise<Catalog> {
  const relations = findRelations(tree).map((each) =>
    quoteQualified(each.schemaname, each.relname ?? ''),
  );
  const called = findNodes(tree, 'FuncCall').map(({ funcname }) => nameParts(funcname).at(-1));
  const tables = await session.query<KeyedTable & { written: string }>(TABLES, [
    JSON.stringify(relations),
  ]);
  const [row] = await session.query<{
    functions: Record<string, 'aggregate' | 'window' | 'set'> | null;
    types: string[];
    zone: string;
  }>(
    OTHERS,
    [called, await session.parameterTypes(sql)].map((list) => JSON.stringify(list)),
  );
  const mayUseZone = /"(date|date_trunc|date_part|extract|to_char)"/.test(JSON.stringify(tree));
  const zoneOf = async (name: string): Promise<TimeZone> => ({
    name,
    regularSince: mayUseZone ? await regularSince(session, name) : Infinity,
  });
  const namedZones: TimeZone[] = [];
  for (const name of new Set(
    findNodes(tree, 'FuncCall').flatMap((call) => inZone({ FuncCall: call })?.zone ?? []),
  ))
    namedZones.push(await zoneOf(name));
  return {
    tables: new Map(tables.map((table) => [table.written, table])),
    functions: new Map(Object.entries(row?.functions ?? {})),
    parameterTypes: row?.types ?? [],
    timeZone: await zoneOf(row?.zone ?? 'UTC'),
    namedZones,
  };
}

async function regularSince(session: Session, zone: string): Promise<number> {
  if (/^(Etc\/)?(UTC|GMT)([-+]?\d+)?$/.test(zone)) return -Infinity;
  const [row] = await session.query<{ year: number }>(
    `SELECT coalesce(date_part('year', max(day))::int + 1, 1970) AS year
     FROM (SELECT timestamp '1970-01-01' + n * interval '1 day' AS day FROM generate_series(0, 25000) n) days,
       timezone($1::text, day) AS midnight
     WHERE timezone($1::text, midnight) <> day
        OR timezone($1::text, midnight - interval '30 minutes') >= day
        OR timezone($1::text, midnight - interval '1 hour') >= day
        OR timezone($1::text, midnight - interval '2 hours') >= day`,
    [zone],
  );
  return row?.year ?? Infinity;
}

const TABLES = `
  SELECT written, c.oid::regclass::text AS name,
    to_json(ARRAY(
      SELECT json_build_object(
        'name', a.attname, 'type', t.typname, 'sqlType', format_type(t.oid, -1),
        'isScalar', t.typcategory NOT IN ('A', 'C', 'P'),
        'notNull', a.attnotnull AND NOT EXISTS (SELECT FROM pg_constraint
          WHERE conrelid = c.oid AND contype = 'n' AND conkey = ARRAY[a.attnum] AND NOT convalidated),
        'distinct', (SELECT max(CASE WHEN n_distinct < 0 THEN -n_distinct * c.reltuples ELSE n_distinct END)
          FROM pg_stats WHERE schemaname = n.nspname AND tablename = c.relname AND attname = a.attname),
        'parent', (SELECT json_build_object('table', p.oid::regclass::text, 'column', pa.attname)
          FROM pg_constraint k
          JOIN pg_class p ON p.oid = k.confrelid AND NOT p.relrowsecurity
            AND (p.relkind = 'p' OR NOT p.relhassubclass)
          JOIN pg_attribute pa ON pa.attrelid = p.oid AND pa.attnum = k.confkey[1]
            AND pa.atttypid = a.atttypid AND pa.attcollation = a.attcollation
          WHERE k.conrelid = c.oid AND k.contype = 'f' AND k.conkey = ARRAY[a.attnum]
            AND k.convalidated AND NOT k.condeferrable AND k.conparentid = 0
          ORDER BY k.conname LIMIT 1))
      FROM pg_attribute a
      JOIN pg_type own ON own.oid = a.atttypid
      JOIN pg_type t ON t.oid = coalesce(nullif(own.typbasetype, 0), own.oid)
      WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum)) AS columns,
    to_json(ARRAY(
      SELECT json_agg(a.attname ORDER BY place)
      FROM pg_index i
      CROSS JOIN generate_series(0, i.indnkeyatts - 1) place
      JOIN pg_opclass class ON class.oid = i.indclass[place]
      LEFT JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum = i.indkey[place]
      WHERE i.indrelid = c.oid AND i.indisunique AND i.indisvalid AND i.indimmediate
        AND i.indpred IS NULL AND i.indexprs IS NULL
      GROUP BY i.indexrelid, i.indisprimary
      HAVING bool_and(class.opcdefault AND i.indcollation[place] = a.attcollation)
      ORDER BY i.indisprimary DESC, i.indexrelid)) AS keys
  FROM json_array_elements_text($1::text::json) written
  JOIN pg_class c ON c.oid = to_regclass(written)
  JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('p', 'm') OR (c.relkind = 'r' AND NOT c.relhassubclass)`;

const OTHERS = `
  SELECT current_setting('TimeZone') AS zone,
    (SELECT json_object_agg(proname,
       CASE WHEN proretset THEN 'set' WHEN prokind = 'w' THEN 'window' ELSE 'aggregate' END ORDER BY prokind)
     FROM pg_proc WHERE proname = ANY (ARRAY(SELECT json_array_elements_text($1::text::json))::name[])
       AND (proretset OR prokind IN ('a', 'w'))) AS functions,
    to_json(ARRAY(
      SELECT typname FROM json_array_elements_text($2::text::json) WITH ORDINALITY AS given (id, place)
      JOIN pg_type ON oid = id::oid ORDER BY place)) AS types`;
