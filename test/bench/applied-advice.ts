import pg from 'pg';

export interface Answer {
  readonly sql: string;
  readonly values?: (string | number)[];
  readonly indexes: readonly string[];
  readonly maintenance: readonly string[];
}

/** `rows` shows loops that touch no buffer, and `all-buffers` counts those of triggers too. */
export type Measure = 'buffers' | 'rows' | 'all-buffers';

const FETCHED =
  'SELECT sum(pg_stat_get_xact_blocks_fetched(oid))::int AS pages FROM pg_class WHERE oid >= 16384';

/** Runs statements with their advice in place, and leaves the database as it was. Nothing else may be connected to it. */
export function measurer(url: string) {
  async function on<Result>(database: string, work: (client: pg.Client) => Promise<Result>) {
    const client = new pg.Client({ connectionString: url.replace(/\w+$/, database), ssl: false });
    await client.connect();
    return work(client).finally(() => client.end());
  }

  async function applied<Result>(
    { sql, indexes, maintenance }: Answer,
    work: (client: pg.Client) => Promise<Result>,
  ) {
    // A rollback undoes neither maintenance nor dead rows.
    const needsCopy = maintenance.length > 0 || /^(INSERT|UPDATE|DELETE)/.test(sql);
    if (needsCopy) {
      await on('postgres', async (client) => {
        await client.query('DROP DATABASE IF EXISTS trial');
        await client.query('CREATE DATABASE trial TEMPLATE bench STRATEGY FILE_COPY');
      });
    }
    return on(needsCopy ? 'trial' : 'bench', async (client) => {
      for (const step of maintenance) await client.query(step);
      await client.query(
        ['BEGIN', ...indexes, 'SET max_parallel_workers_per_gather = 0', 'SET jit = off'].join(';'),
      );
      return work(client);
    });
  }

  const measured = new Map<string, number>();
  async function workOf(answer: Answer, measure: Measure) {
    const key = JSON.stringify([answer, measure]);
    if (!measured.has(key))
      measured.set(key, await applied(answer, (client) => secondRun(client, answer, measure)));
    return measured.get(key)!;
  }

  /** In their order, if `original` ends with one. */
  async function rowsOf(answer: Answer, original: string) {
    const { rows } = await applied(answer, (client) => client.query(answer.sql, answer.values));
    const lines = rows.map((row) => JSON.stringify(row));
    return (/ORDER BY [^()]*$/.test(original) ? lines : lines.sort()).join();
  }

  return { run: (sql: string) => on('bench', (client) => client.query(sql)), workOf, rowsOf };
}

/** The first run also sets hint bits. */
async function secondRun(
  client: pg.Client,
  { sql, values }: Answer,
  measure: Measure,
): Promise<number> {
  const run = () =>
    client.query(`EXPLAIN (ANALYZE, BUFFERS, TIMING OFF, FORMAT JSON) ${sql}`, values);
  const fetched = async () => (await client.query(FETCHED)).rows[0].pages;
  await client.query('SAVEPOINT built');
  await run();
  await client.query('ROLLBACK TO built');
  const before = await fetched();
  const [{ Plan: plan }] = (await run()).rows[0]['QUERY PLAN'];
  const work = {
    buffers: plan['Shared Hit Blocks'] + plan['Shared Read Blocks'],
    rows: rowsHandled(plan),
    'all-buffers': (await fetched()) - before,
  };
  return Math.max(1, work[measure]);
}

function rowsHandled(node): number {
  const removed = ['Filter', 'Join Filter', 'Index Recheck'].map(
    (by) => node[`Rows Removed by ${by}`] ?? 0,
  );
  const own =
    node['Actual Loops'] *
    Math.max(
      1,
      removed.reduce((a, b) => a + b, node['Actual Rows']),
    );
  return (node.Plans ?? []).reduce((sum, child) => sum + rowsHandled(child), own);
}
