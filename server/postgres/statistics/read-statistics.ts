import { sortBy } from 'es-toolkit';
import { groupBy } from '../../model/group-by';
import type { ColumnStatistics, GroupStatistics, TableStatistics } from '../../model/snapshot';
import { IS_USERS_RELATION } from '../catalog/read-tables';
import type { Session } from '../database';
import { applySettings } from '../settings';

/** With every value as Postgres has it. */
export interface ReadColumn extends ColumnStatistics {
  readonly common?: readonly string[];
  readonly bounds?: readonly string[];
  readonly elements?: readonly string[];
  /** See {@link JOIN_BASE_TYPE}. */
  readonly type: string;
  readonly isArray: boolean;
  /** The column's name, or an index's expression. */
  readonly subject: string;
}

export interface ReadTable extends TableStatistics {
  readonly columns: readonly ReadColumn[];
  readonly indexes: readonly (TableStatistics['indexes'][number] & {
    readonly columns: readonly ReadColumn[];
  })[];
}

/** Values mean the same in any session. */
const PLAIN_FORMATS = [
  { name: 'datestyle', value: 'ISO' },
  { name: 'intervalstyle', value: 'postgres' },
  { name: 'timezone', value: 'UTC' },
  { name: 'jit', value: 'off' },
];

/** Of all the user's tables, or of one and its partitions, by its quoted name. No row is read. */
export function readStatistics(session: Session, only?: string): Promise<ReadTable[]> {
  return session.attempt(async () => {
    await applySettings(session, PLAIN_FORMATS);
    const relations = await session.query<RelationRow>(RELATIONS, [only ?? null]);
    const ids = [`{${relations.map(({ id }) => id).join()}}`];
    const columns = groupBy(await session.query<ColumnRow>(COLUMNS, ids), ({ id }) => id);
    const groups = groupBy(await session.query<GroupRow>(GROUPS, ids), ({ id }) => id);
    const owned = groupBy(relations, ({ owner }) => owner);
    const figuresOf = ({ id, name, rows, pages }: RelationRow): ReadTable['indexes'][number] => ({
      name,
      rows,
      pages,
      columns: (columns.get(id) ?? []).map(({ figures }) => figures),
    });
    return (owned.get(null) ?? []).map((table) => ({
      ...figuresOf(table),
      schema: table.schema,
      visiblePages: table.visiblePages,
      indexes: (owned.get(table.id) ?? []).map(figuresOf),
      groups: groups.get(table.id)?.map(toGroup),
      lacks: table.lacks.length > 0 ? table.lacks : undefined,
    }));
  });
}

/**
 * Joins the type of attribute `a` as `base`: what a domain is made of, and of an array its
 * elements. `BASE_TYPE` is its name, which is `enum` for each of those.
 */
export const JOIN_BASE_TYPE = `
  JOIN pg_type declared ON declared.oid = a.atttypid
  JOIN pg_type whole ON whole.oid = coalesce(nullif(declared.typbasetype, 0), declared.oid)
  JOIN pg_type base ON base.oid = CASE whole.typcategory WHEN 'A' THEN whole.typelem ELSE whole.oid END`;
export const BASE_TYPE = `CASE base.typtype WHEN 'e' THEN 'enum' ELSE base.typname::text END`;

interface RelationRow extends Required<Omit<TableStatistics, 'columns' | 'indexes' | 'groups'>> {
  readonly id: string;
  /** The table of an index. */
  readonly owner: string | null;
}

interface ColumnRow {
  readonly id: string;
  readonly figures: ReadColumn;
}

interface GroupRow {
  readonly id: string;
  /** By attribute number. */
  readonly names: Readonly<Record<string, string>>;
  readonly distinct: Record<string, number> | { attributes: number[]; ndistinct: number }[] | null;
  readonly dependencies:
    Record<string, number> | { attributes: number[]; dependency: number; degree: number }[] | null;
}

/** Before Postgres 19, the attributes are written into the keys: `"1, 2 => 3"`. */
function toGroup({ names, distinct, dependencies }: GroupRow): GroupStatistics {
  const entries = (figures: GroupRow['distinct' | 'dependencies']): [string[], number][] => {
    const keyed = Array.isArray(figures)
      ? figures.map((each): [string, number] =>
          'degree' in each
            ? [`${each.attributes.join()} => ${each.dependency}`, each.degree]
            : [each.attributes.join(), each.ndistinct],
        )
      : Object.entries(figures ?? {});
    return keyed
      .map(([key, figure]): [string[], number] => [
        (key.match(/-?\d+/g) ?? []).map((number) => names[number] ?? ''),
        figure,
      ])
      .filter(([columns]) => columns.every(Boolean));
  };
  return {
    columns: sortBy(Object.entries(names), [([number]) => Number(number)]).map(([, name]) => name),
    distinct: entries(distinct).map(([columns, count]) => ({ columns, count })),
    dependencies: entries(dependencies).map(([columns, degree]) => ({
      columns: columns.slice(0, -1),
      dependent: columns.at(-1) ?? '',
      degree,
    })),
  };
}

// Like the planner, this scales the last known density to the present size of the file.
const RELATIONS = `
  WITH tables AS (
    SELECT c.oid FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE c.relkind IN ('r', 'p', 'f', 'm') AND ${IS_USERS_RELATION}
      AND ($1::text IS NULL OR coalesce(pg_partition_root(c.oid), c.oid) = to_regclass($1))
  ), relations (oid, owner) AS (
    SELECT oid, NULL::oid FROM tables
    UNION ALL SELECT indexrelid, indrelid FROM pg_index JOIN tables ON oid = indrelid AND indisvalid)
  SELECT c.oid::text AS id, owner::text, n.nspname AS schema, c.relname AS name, file.pages,
    greatest(c.relallvisible, 0) AS "visiblePages",
    CASE WHEN c.relkind IN ('p', 'f') THEN c.reltuples::float8
      WHEN c.relpages > 0 AND c.reltuples >= 0 THEN round(c.reltuples::float8 / c.relpages * file.pages)
      ELSE -1 END AS rows,
    to_json(array_remove(CASE WHEN owner IS NULL THEN ARRAY[
      CASE WHEN row_security_active(c.oid) OR EXISTS (
        SELECT FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped
          AND NOT has_column_privilege(c.oid, attnum, 'SELECT')) THEN 'statistics' END,
      CASE WHEN c.relrowsecurity THEN 'row policies' END,
      CASE WHEN c.relkind = 'r' AND EXISTS (SELECT FROM pg_inherits WHERE inhparent = c.oid)
        THEN 'children' END,
      CASE c.relkind WHEN 'f' THEN 'foreign rows' END] ELSE '{}' END, NULL)) AS lacks
  FROM relations JOIN pg_class c USING (oid) JOIN pg_namespace n ON n.oid = c.relnamespace
  CROSS JOIN LATERAL (SELECT coalesce(pg_relation_size(c.oid) / 8192, 0)::float8 AS pages OFFSET 0) file
  WHERE c.relkind <> 'I'
  ORDER BY n.nspname, c.relname`;

const texts = (values: string): string => `${values}::text::text[]`;

const COLUMNS = `
  SELECT c.oid::text AS id, json_strip_nulls(json_build_object(
    'name', CASE c.relkind WHEN 'i' THEN a.attnum::text ELSE a.attname::text END,
    'subject', CASE c.relkind WHEN 'i' THEN pg_get_indexdef(c.oid, a.attnum, true) ELSE a.attname::text END,
    'type', ${BASE_TYPE}, 'isArray', base.oid <> whole.oid,
    'nullShare', s.null_frac, 'width', s.avg_width, 'distinct', s.n_distinct, 'correlation', s.correlation,
    'common', ${texts('s.most_common_vals')}, 'frequencies', s.most_common_freqs,
    'bounds', ${texts('s.histogram_bounds')},
    'elements', ${texts('s.most_common_elems')}, 'elementFrequencies', s.most_common_elem_freqs,
    'elementCounts', s.elem_count_histogram)) AS figures
  FROM unnest($1::text::oid[]) AS wanted (oid)
  JOIN pg_class c USING (oid)
  JOIN pg_namespace n ON n.oid = c.relnamespace
  CROSS JOIN LATERAL (SELECT * FROM pg_stats
    WHERE schemaname = n.nspname AND tablename = c.relname AND inherited = (c.relkind = 'p') OFFSET 0) s
  JOIN pg_attribute a ON a.attrelid = c.oid AND a.attname = s.attname
  ${JOIN_BASE_TYPE}
  ORDER BY c.oid, a.attnum`;

const GROUPS = `
  SELECT DISTINCT ON (x.stxrelid, x.stxname) x.stxrelid::text AS id,
    s.n_distinct::text::json AS distinct, s.dependencies::text::json AS dependencies,
    (SELECT json_object_agg(attnum, attname) FROM pg_attribute
     WHERE attrelid = x.stxrelid AND attnum = ANY (x.stxkeys)) AS names
  FROM pg_statistic_ext x JOIN pg_namespace n ON n.oid = x.stxnamespace
  JOIN pg_stats_ext s ON s.statistics_schemaname = n.nspname AND s.statistics_name = x.stxname
  WHERE x.stxrelid = ANY ($1::text::oid[]) AND array_length(x.stxkeys, 1) > 1
  ORDER BY x.stxrelid, x.stxname`;
