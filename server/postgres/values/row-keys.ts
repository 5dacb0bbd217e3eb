import type { KeySource, Statement } from '../../model/query';
import { tableId } from '../../model/schema';
import { quoteIdentifier } from '../../sql/quote';
import type { Relation } from '../catalog/read-relations';
import type { BoundStatement, Session } from '../database';
import { tryQuery } from '../session';
import { rankValues } from './choose-values';
import { readDistribution } from './distribution';
import { sampleRows } from './sample-rows';

/** Real keys, by `keyName`. The columns of one table come from the same rows, where rows may be read. */
export async function readRowKeys(
  session: Session,
  statement: Statement,
  relations: readonly Relation[],
): Promise<Map<string, string[]>> {
  const wanted = wantedKeys(statement);
  const keys = new Map<string, string[]>();
  for (const table of new Set(wanted.map((source) => source.table))) {
    const relation =
      relations.find(({ schema, name }) => tableId(schema, name) === table) ??
      relations.find(({ name }) => name === table);
    if (!relation) continue;
    const sources = wanted.filter((source) => source.table === table);
    const columns = [...new Set(sources.map(({ column }) => column))];
    const texts = columns.map((name) => `${quoteIdentifier(name)}::text`);
    const count = Math.max(...sources.map((source) => source.rows));
    if (session.scaled) {
      for (const column of columns) {
        const distribution = await readDistribution(session, { relation, name: column });
        const values = distribution ? rankValues(distribution).rare : [];
        keys.set(keyName({ table, column }), values.slice(0, count));
      }
      continue;
    }
    const rows = await sampleRows<{ key: (string | null)[] }>(
      session,
      relation,
      columns,
      (sample) => `SELECT json_build_array(${texts.join()}) AS key FROM ${sample} LIMIT ${count}`,
    );
    const complete = rows.filter(({ key }) => !key.includes(null));
    for (const [i, column] of columns.entries()) {
      keys.set(
        keyName({ table, column }),
        complete.map(({ key }) => key[i] ?? ''),
      );
    }
  }
  return keys;
}

/**
 * Runs the statement that gives the ids of a page, and gives them by the `keyName` under which
 * `next` takes them. The key's columns are selected first, in the order in which `next` uses them.
 */
export async function readPageKeys(
  session: Session,
  ids: BoundStatement,
  next: Statement,
): Promise<Record<string, string[]>> {
  const wanted = wantedKeys(next);
  const names = [...new Set(wanted.map(keyName))];
  if (names.length === 0) return {};
  const columns = names.map((_, i) => `key${i}`);
  const rows = await tryQuery<{ key: string[] }>(
    session,
    `SELECT json_build_array(${columns.map((name) => `${name}::text`).join()}) AS key
     FROM (${ids.sql}\n) page (${columns.join()}) LIMIT ${Math.max(...wanted.map(({ rows }) => rows))}`,
    ids.values,
  );
  if (rows.length === 0) return {};
  return Object.fromEntries(names.map((name, i) => [name, rows.map(({ key }) => key[i] ?? '')]));
}

function wantedKeys({ parameters, inlinedKeys }: Statement): (KeySource & { rows: number })[] {
  return [
    ...parameters.flatMap((one) =>
      one.kind === 'key' ? { ...one.source, rows: one.row + 1 } : [],
    ),
    ...(inlinedKeys ? [{ ...inlinedKeys.source, rows: inlinedKeys.text.split(',').length }] : []),
  ];
}

/** The name under which a list of keys is shown and overridden, such as `keys of post.id`. */
export function keyName({ table, column }: KeySource): string {
  return `keys of ${table}.${column}`;
}

/** Puts real keys in the place of the made-up ones that the library wrote into the text. */
export function inlineKeys(sql: string, madeUp: string, keys: readonly string[]): string {
  // The library's own condition comes after the user's, which may hold the same list.
  const at = sql.lastIndexOf(`(${madeUp})`);
  const integers = keys.filter((key) => /^-?\d+$/.test(key)).slice(0, madeUp.split(',').length);
  if (at < 0 || integers.length === 0) return sql;
  return `${sql.slice(0, at)}(${integers.join(', ')})${sql.slice(at + madeUp.length + 2)}`;
}
