import type { Session } from '../../postgres/database';
import { quoteIdentifier } from '../../sql/quote';
import type { ExistingIndex, Part, TableFacts } from '../data/table-facts';
import { tryToKeep } from './bench';

export interface Copy {
  /** Qualified with `pg_temp`, like the names in `parts`. */
  readonly name: string;
  /** The copy of each partition that is read, or of the table. */
  readonly parts: readonly string[];
  /** The share of the rows that it holds. */
  readonly share: number;
  /** What each made-up name of a table or an index stands for. */
  readonly originals: ReadonlyMap<string, { readonly schema?: string; readonly name: string }>;
}

export interface CopyLimits {
  readonly rows: number;
  readonly bytes: number;
}

interface Member {
  readonly schema: string;
  readonly name: string;
  readonly id: string;
  readonly parent: string | null;
  readonly bound: string | null;
  readonly partitionKey: string | null;
  readonly condition: string | null;
  /** Its position in `TableFacts.parts`, if it holds rows. */
  readonly part: number | null;
}

/**
 * Makes a TEMP sample of a table, with its partitions and the indexes that could matter. It reads
 * only the sampled pages, and takes the lock that any SELECT takes.
 */
export async function copyTable(
  session: Session,
  table: TableFacts,
  limits: CopyLimits,
  isMentioned: (column: string) => boolean,
): Promise<Copy> {
  const members = await session.query<Member>(MEMBERS, [
    JSON.stringify(table.parts.map(({ sqlName }) => sqlName)),
  ]);
  const nameOf = (id: string | null | undefined): string => `pg_temp.orm_lens_copy_${id}`;
  const originals = new Map<string, { schema?: string; name: string }>();
  for (const { id, parent, bound, partitionKey, schema, name } of members) {
    const shape = parent ? `PARTITION OF ${nameOf(parent)} ${bound}` : `(LIKE ${table.sqlName})`;
    const partitioning = partitionKey ? `PARTITION BY ${partitionKey}` : '';
    await session.query(`CREATE TEMP TABLE ${nameOf(id)} ${shape} ${partitioning}`);
    originals.set(`orm_lens_copy_${id}`, { schema, name });
  }

  const name = nameOf(members[0]?.id);
  const leaves = members.filter(({ part }) => part !== null);
  const total = (figure: keyof CopyLimits): number =>
    table.parts.reduce((sum, part: Part) => sum + part[figure], 0);
  const share = Math.min(1, limits.rows / total('rows'), limits.bytes / total('bytes'));
  // The rows are read through the parent, since a role may have no grant on the partitions.
  await session.query(
    `INSERT INTO ${name} SELECT * FROM ${table.sqlName}
     TABLESAMPLE SYSTEM (${share * 100}) REPEATABLE (0)
     WHERE ${leaves.map(({ condition }) => `(${condition ?? 'true'})`).join(' OR ')}
     LIMIT ${Math.ceil(limits.rows * 1.5)}`,
  );

  const primaryKey = table.indexes.find(({ role }) => role === 'primary-key');
  const matters = (index: ExistingIndex): boolean =>
    index.role === 'primary-key' ||
    index.where !== undefined ||
    index.keys.some(({ column }) => column === undefined || isMentioned(column));
  for (const { id, part } of leaves) {
    for (const [position, index] of (table.parts[part ?? 0]?.indexes ?? []).entries()) {
      const indexName = `orm_lens_copy_${id}_${position}`;
      originals.set(indexName, { name: index.name });
      if (matters(index)) await session.query(indexSql(index, indexName, nameOf(id)));
    }
  }
  // `GROUP BY id` needs the key on the table that the statement names.
  if (primaryKey && members.length > 1) {
    const sql = indexSql(primaryKey, `orm_lens_copy_${members[0]?.id}_key`, name);
    await tryToKeep(session, () => session.query(sql));
  }

  const ignored = [...table.columns.keys()].filter((column) => !isMentioned(column));
  if (ignored.length > 0) {
    const changes = ignored.map((column) => `ALTER ${quoteIdentifier(column)} SET STATISTICS 0`);
    await session.query(`ALTER TABLE ${name} ${changes.join(', ')}`);
  }
  return { name, parts: leaves.map(({ id }) => nameOf(id)), share, originals };
}

function indexSql({ role, keys, body }: ExistingIndex, name: string, table: string): string {
  if (role !== 'primary-key') {
    return `CREATE ${role === 'unique' ? 'UNIQUE ' : ''}INDEX ${name} ON ${table} ${body}`;
  }
  const columns = keys.map(({ column = '' }) => quoteIdentifier(column)).join(', ');
  return `ALTER TABLE ${table} ADD CONSTRAINT ${name} PRIMARY KEY (${columns})`;
}

/** The parts and the partitioned tables above them, parents first. */
const MEMBERS = `
  WITH part AS (
    SELECT name::regclass::oid AS id, position::int - 1 AS position
    FROM json_array_elements_text($1) WITH ORDINALITY AS part (name, position))
  SELECT n.nspname AS schema, c.relname AS name, c.oid::text AS id, part.position AS part,
    (SELECT inhparent::text FROM pg_inherits WHERE inhrelid = c.oid AND c.relispartition) AS parent,
    pg_get_expr(c.relpartbound, c.oid) AS bound,
    pg_get_partkeydef(c.oid) AS "partitionKey",
    pg_get_partition_constraintdef(c.oid) AS condition
  FROM pg_class c
  JOIN pg_namespace n ON n.oid = c.relnamespace
  LEFT JOIN part ON part.id = c.oid
  WHERE c.oid IN (SELECT id FROM part UNION SELECT pg_partition_ancestors(id)::oid FROM part)
  ORDER BY (SELECT count(*) FROM pg_partition_ancestors(c.oid)), c.oid`;
