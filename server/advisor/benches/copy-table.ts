import { sum, sumBy } from 'es-toolkit';
import type { Session } from '../../postgres/database';
import { planPlainRead } from '../../postgres/plan/plain-read';
import { quoteIdentifier } from '../../sql/quote';
import type { ExistingIndex, Part, TableFacts } from '../data/table-facts';
import { BenchRefusal, tryToKeep } from './bench';
import { type CopyPlan, matters } from './copy-plan';

export interface Copy {
  /** Qualified with `pg_temp`, like the names in `parts`. */
  readonly name: string;
  /** The copy of each chosen partition, or of the table. */
  readonly parts: readonly string[];
  /** The share that it holds of the rows of those, and of all partitions that the statements read. */
  readonly share: number;
  readonly coverage: number;
  /** What each made-up name of a table or an index stands for. */
  readonly originals: ReadonlyMap<string, { readonly schema?: string; readonly name: string }>;
}

interface Member {
  readonly schema: string;
  readonly name: string;
  readonly id: string;
  readonly parent: string | null;
  readonly bound: string | null;
  readonly partitionKey: string | null;
  readonly condition: string | null;
  /** Whether the role may read all of it by its own name. */
  readonly isOpen: boolean;
  /** Its position in `CopyPlan.parts`, if it holds rows. */
  readonly position: number | null;
}

type Leaf = Member & { readonly part: Part };

/** How many partitions a read through their parent may lock. */
const WIDEST_READ = 32;
/** A table may have more rows than its statistics say. */
const ROWS_MARGIN = 1.5;
const PAGE_BYTES = 8192;

const nameOf = (id: string | null | undefined): string => `pg_temp.orm_lens_copy_${id}`;

/**
 * Makes a TEMP sample of a table, with the indexes that could matter. Partitions keep their bounds,
 * so plans prune as they do on the table. It takes the lock that any SELECT takes.
 */
export async function copyTable(session: Session, plan: CopyPlan): Promise<Copy> {
  const { table, parts } = plan;
  const members = await session.query<Member>(MEMBERS, [
    JSON.stringify(parts.map(({ sqlName }) => sqlName)),
  ]);
  const leaves = members.flatMap((member): Leaf[] => {
    const part = parts[member.position ?? -1];
    return part ? [{ ...member, part }] : [];
  });
  const name = nameOf(members[0]?.id);
  const stored = await createTables(session, table, members);
  const shares = new Map<Part, number>();
  for (const leaf of leaves) shares.set(leaf.part, await fill(session, plan, leaf, stored));

  const originals = new Map<string, { schema?: string; name: string }>(
    members.map(({ id, schema, name }) => [`orm_lens_copy_${id}`, { schema, name }]),
  );
  for (const { id, part } of leaves) {
    for (const [position, index] of part.indexes.entries()) {
      const indexName = `orm_lens_copy_${id}_${position}`;
      originals.set(indexName, { name: index.name });
      if (matters(index, plan)) await session.query(indexSql(index, indexName, nameOf(id)));
    }
  }
  // `GROUP BY id` needs the key on the table that the statement names.
  const primaryKey = table.indexes.find(({ role }) => role === 'primary-key');
  if (primaryKey && members.length > 1) {
    const sql = indexSql(primaryKey, `orm_lens_copy_${members[0]?.id}_key`, name);
    await tryToKeep(session, () => session.query(sql));
  }

  const ignored = stored.filter((column) => !plan.isMentioned(column));
  await alterColumns(session, name, ignored, 'SET STATISTICS 0');
  const shareOf = (some: readonly Part[]): number =>
    sumBy(some, (part) => part.rows * (shares.get(part) ?? 0)) / sumBy(some, ({ rows }) => rows) ||
    1;
  return {
    name,
    parts: leaves.map(({ id }) => nameOf(id)),
    share: shareOf(parts),
    coverage: shareOf(table.parts),
    originals,
  };
}

/** Gives the columns that hold values. */
async function createTables(
  session: Session,
  { sqlName }: TableFacts,
  members: readonly Member[],
): Promise<string[]> {
  const columns = await session.query<{ name: string; generated: '' | 's' | 'v' }>(
    `SELECT attname AS name, attgenerated AS generated FROM pg_attribute
     WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped`,
    [sqlName],
  );
  // A plan holds a virtual column's expression, so only on such a column does it meet its index.
  const hasVirtual = columns.some(({ generated }) => generated === 'v');
  const like = `(LIKE ${sqlName}${hasVirtual ? ' INCLUDING GENERATED' : ''})`;
  for (const { id, parent, bound, partitionKey, condition } of members) {
    // A default partition must not answer for the partitions that are left out.
    const check = bound === 'DEFAULT' && condition ? `(CHECK (${condition}))` : '';
    const shape = parent ? `PARTITION OF ${nameOf(parent)} ${check} ${bound}` : like;
    const partitioning = partitionKey ? `PARTITION BY ${partitionKey}` : '';
    await session.query(`CREATE TEMP TABLE ${nameOf(id)} ${shape} ${partitioning}`);
  }
  const stored = columns.filter(({ generated }) => generated !== 'v');
  const computed = stored.flatMap(({ name, generated }) => (hasVirtual && generated ? name : []));
  await alterColumns(session, nameOf(members[0]?.id), computed, 'DROP EXPRESSION');
  return stored.map(({ name }) => name);
}

/** Reads only the sampled pages, and gives the share of the partition that they are. */
async function fill(
  session: Session,
  { table, parts, share: wanted, limits }: CopyPlan,
  { id, part, isOpen, condition }: Leaf,
  columns: readonly string[],
): Promise<number> {
  const list = columns.map(quoteIdentifier).join();
  // A role may have a grant on the parent alone.
  const read = (share: number): string =>
    `SELECT ${list} FROM ${isOpen ? part.sqlName : table.sqlName}
     TABLESAMPLE SYSTEM (${share * 100}) REPEATABLE (0) WHERE ${(!isOpen && condition) || 'true'}`;
  const sizes = await session.attempt(() =>
    planPlainRead(session, { sql: read(wanted), values: [] }, 'Sample Scan'),
  );
  if (!sizes || sizes.length > WIDEST_READ) {
    throw new BenchRefusal(`${part.sqlName} cannot be sampled without reading much else.`);
  }
  // The condition of a hash partition prunes nothing, so its siblings' pages count too.
  const affordable = limits.bytes / parts.length / (sum(sizes) * PAGE_BYTES);
  const share = sizes.length > 1 ? Math.min(wanted, affordable) : wanted;
  const weight = part.rows / sumBy(parts, ({ rows }) => rows) || 0;
  const limit = Math.ceil(limits.rows * weight * ROWS_MARGIN);
  await session.query(`INSERT INTO ${nameOf(id)} (${list}) ${read(share)} LIMIT ${limit}`);
  return share;
}

async function alterColumns(
  session: Session,
  table: string,
  columns: readonly string[],
  change: string,
): Promise<void> {
  const changes = columns.map((column) => `ALTER ${quoteIdentifier(column)} ${change}`);
  if (changes.length > 0) await session.query(`ALTER TABLE ${table} ${changes.join(', ')}`);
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
  SELECT n.nspname AS schema, c.relname AS name, c.oid::text AS id, part.position,
    (SELECT inhparent::text FROM pg_inherits WHERE inhrelid = c.oid AND c.relispartition) AS parent,
    pg_get_expr(c.relpartbound, c.oid) AS bound,
    pg_get_partkeydef(c.oid) AS "partitionKey",
    pg_get_partition_constraintdef(c.oid) AS condition,
    has_table_privilege(c.oid, 'SELECT') AND NOT row_security_active(c.oid) AS "isOpen"
  FROM pg_class c
  JOIN pg_namespace n ON n.oid = c.relnamespace
  LEFT JOIN part ON part.id = c.oid
  WHERE c.oid IN (SELECT id FROM part UNION SELECT pg_partition_ancestors(id)::oid FROM part)
  ORDER BY (SELECT count(*) FROM pg_partition_ancestors(c.oid)), c.oid`;
