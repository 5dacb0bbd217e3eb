import type { Session } from './database';

/** What a server's connection and the sandbox's worker both offer. */
export type Channel = Pick<Session, 'query' | 'parameterTypes'>;

/** Without `answers`, nothing is recalled. */
export function createSession(channel: Channel, answers?: Map<string, unknown>): Session {
  return {
    query: (sql, values) => channel.query(sql, values),
    parameterTypes: (sql) => channel.parameterTypes(sql),
    async attempt(work) {
      await channel.query('SAVEPOINT attempt');
      try {
        return await work();
      } finally {
        await channel.query('ROLLBACK TO SAVEPOINT attempt');
        await channel.query('RELEASE SAVEPOINT attempt');
      }
    },
    async recall<Result>(key: readonly unknown[], read: () => Promise<Result>): Promise<Result> {
      if (!answers) return read();
      const text = JSON.stringify(key);
      if (!answers.has(text)) answers.set(text, await read());
      return answers.get(text) as Result;
    },
  };
}

/** The SQLSTATE of an error that Postgres raised for a statement. Other errors have none. */
export function sqlState(error: unknown): string | undefined {
  const { code, severity } = (error ?? {}) as { code?: unknown; severity?: unknown };
  return typeof code === 'string' && severity !== undefined ? code : undefined;
}

/** A query of the catalog, whose answer the session may recall. */
export function queryCatalog<Row>(
  session: Session,
  sql: string,
  values: readonly string[],
): Promise<Row[]> {
  return session.recall([sql, values], () => session.query<Row>(sql, values));
}

/** Does work that may be refused, for a missing privilege say, and then gives nothing. */
export async function tryTo<Result>(
  session: Session,
  work: () => Promise<Result>,
): Promise<Result | undefined> {
  try {
    return await session.attempt(work);
  } catch (error) {
    if (sqlState(error) === undefined) throw error;
    return undefined;
  }
}

/** A query that is refused gives no rows. */
export async function tryQuery<Row>(
  session: Session,
  sql: string,
  values?: readonly (string | null)[],
): Promise<Row[]> {
  return (await tryTo(session, () => session.query<Row>(sql, values))) ?? [];
}
