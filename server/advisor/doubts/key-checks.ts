import type { Control } from '../../model/inspector';
import type { Table } from '../../model/schema';
import type { Session } from '../../postgres/database';
import { loadSqlParser, type Node, type SqlParser } from '../../sql/parse';
import { quoteIdentifier, quoteQualified } from '../../sql/quote';
import { findNodes, nodeAs, type NodeOf } from '../../sql/tree';
import type { KeyCheck } from '../data/subject';
import type { AdviceRequest } from '../data/workload';

/** A foreign key, as the table that it points to sees it. */
interface Referrer {
  readonly schema: string | null;
  readonly name: string;
  readonly columns: readonly { readonly name: string; readonly sqlType: string }[];
  readonly references: readonly string[];
  readonly cascadesDeletes: boolean;
  readonly cascadesUpdates: boolean;
}

/** Rows of a table are deleted, or have some columns set. */
interface Write extends Pick<Referrer, 'schema' | 'name'> {
  readonly columns?: readonly string[];
}

type ReadReferrers = (write: Write) => Promise<readonly Referrer[]>;

/** The look-ups that foreign keys add to each deleted row and each changed key, cascades included. */
export async function findKeyChecks(
  { database, statements, settings }: AdviceRequest,
  { signal }: Control,
): Promise<KeyCheck[]> {
  const parser = await loadSqlParser();
  const writes = statements.map(({ sql }) => writesIn(parser, sql));
  if (writes.flat().length === 0) return [];
  const followAll = async (read: ReadReferrers): Promise<KeyCheck[]> => {
    const checks: KeyCheck[] = [];
    for (const [position, own] of writes.entries())
      checks.push(...(await follow(position, own, read)));
    return checks;
  };
  const { tables } = database;
  if (tables) return followAll((write) => Promise.resolve(declaredReferrers(tables, write)));
  return database.transaction({ access: 'read-only', settings, signal }, (session) =>
    followAll((write) => readReferrers(session, write)),
  );
}

function writesIn(parser: SqlParser, sql: string): Write[] {
  const tree = parser.parse(sql);
  const tableOf = (relation: NodeOf<'RangeVar'> | undefined): Write => ({
    schema: relation?.schemaname ?? null,
    name: relation?.relname ?? '',
  });
  const nameOf = (target: Node): string => nodeAs(target, 'ResTarget')?.name ?? '';
  return [
    ...findNodes(tree, 'DeleteStmt').map(({ relation }) => tableOf(relation)),
    ...findNodes(tree, 'UpdateStmt').map(({ relation, targetList = [] }) => ({
      ...tableOf(relation),
      columns: targetList.map(nameOf),
    })),
  ];
}

async function follow(
  position: number,
  writes: readonly Write[],
  read: ReadReferrers,
): Promise<KeyCheck[]> {
  const checks = new Map<string, KeyCheck>();
  const pending = [...writes];
  for (const write of pending) {
    for (const referrer of await read(write)) {
      const { schema, name, columns, references } = referrer;
      const sql = lookupSql(referrer);
      const isTouched = !write.columns || references.some((key) => write.columns?.includes(key));
      if (!isTouched || checks.has(sql)) continue;

      const row = `${write.columns ? 'changed key' : 'deleted row'} of ${quoteIdentifier(write.name)}`;
      const title = `the foreign-key check on ${quoteIdentifier(name)} for each ${row}`;
      checks.set(sql, { kind: 'key-check', position, sql, title });
      if (write.columns ? referrer.cascadesUpdates : referrer.cascadesDeletes) {
        pending.push({ schema, name, columns: write.columns && columns.map((key) => key.name) });
      }
    }
  }
  return [...checks.values()];
}

/** A subquery hides the value from the planner, as a trigger's parameter does. */
function lookupSql({ schema, name, columns }: Referrer): string {
  const keys = columns.map((key) => `${quoteIdentifier(key.name)} = (SELECT NULL::${key.sqlType})`);
  return `SELECT ctid FROM ${quoteQualified(schema, name)} WHERE ${keys.join(' AND ')}`;
}

function declaredReferrers(tables: readonly Table[], { schema, name }: Write): Referrer[] {
  const target = tables.find(
    (table) => table.name === name && (!schema || schema === (table.schema ?? 'public')),
  );
  return tables.flatMap((table) =>
    table.foreignKeys
      .filter((key) => key.table === target?.id)
      .map((key) => ({
        schema: table.schema,
        name: table.name,
        columns: table.columns.filter((column) => key.columns.includes(column.name)),
        references: key.references,
        cascadesDeletes: key.onDelete?.toUpperCase() === 'CASCADE',
        cascadesUpdates: key.onUpdate?.toUpperCase() === 'CASCADE',
      })),
  );
}

function readReferrers(session: Session, { schema, name }: Write): Promise<Referrer[]> {
  return session.query<Referrer>(
    `SELECT n.nspname AS schema, c.relname AS name,
       k.confdeltype = 'c' AS "cascadesDeletes", k.confupdtype = 'c' AS "cascadesUpdates",
       (SELECT json_agg(json_build_object('name', attname, 'sqlType', format_type(atttypid, atttypmod)))
        FROM pg_attribute WHERE attrelid = k.conrelid AND attnum = ANY (k.conkey)) AS columns,
       (SELECT json_agg(attname)
        FROM pg_attribute WHERE attrelid = k.confrelid AND attnum = ANY (k.confkey)) AS "references"
     FROM pg_constraint k
     JOIN pg_class c ON c.oid = k.conrelid
     JOIN pg_namespace n ON n.oid = c.relnamespace
     WHERE k.contype = 'f' AND k.confrelid = to_regclass($1) AND NOT (c.relispartition AND k.conparentid <> 0)
     ORDER BY 1, 2, k.conname`,
    [quoteQualified(schema, name)],
  );
}
