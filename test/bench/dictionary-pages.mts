// Runs the example's five versions of a page with real TypeORM, before and after each one's advice.
// Usage: npx tsx test/bench/dictionary-pages.mts
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import { createInspector } from '../../server/inspector/create-inspector';
import { benchDatabase, median, sentQuery } from './bench-database';

const USER = '41f89c90-7029-46a4-8211-5f8c6e527a2d';
const RUNS = 9;
const TIMEOUT_SECONDS = 20;

const require = createRequire(import.meta.url);
const built = path.resolve('node_modules/.cache/orm-lens-example');
const tsc = require.resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '-p', 'examples/dictionary', '--outDir', built]);

const { client, url, target } = await benchDatabase('vocabulary');
await client.query('CREATE EXTENSION hypopg');
await client.query(`ALTER DATABASE bench SET statement_timeout = '${TIMEOUT_SECONDS}s'`);
process.env.DATABASE_URL = url;
const { dataSource } = require(`${built}/data-source.js`);
await dataSource.initialize();
const dictionary = new (require(`${built}/dictionary.js`).Dictionary)(dataSource);
const raw = new (require(`${built}/raw-pages.js`).RawPages)(dataSource);

const versions = {
  getManyAndCount: async () => (await dictionary.page(USER, 2))[0],
  'JSON aggregation': () => raw.byJsonAggregation(USER, 2),
  ROW_NUMBER: () => raw.byRowNumber(USER, 2),
  LATERAL: () => raw.byLateralJoin(USER, 2),
  keyset: () => raw.byKeyset(USER, 'abcdef4991'),
};

let sent: Parameters<typeof sentQuery>[0] = [];
dataSource.logger.logQuery = (sql: string, values: string[]) => (sent = [...sent, { sql, values }]);
const pages = new Set<string>();

async function time(run: () => Promise<{ word: string; definitions: unknown[] }[]>) {
  const times = [];
  for (let round = 0; round < RUNS; round++) {
    sent = [];
    const start = performance.now();
    try {
      pages.add((await run()).map(({ word, definitions }) => word + definitions.length).join());
    } catch (error) {
      if ((error as { code?: string }).code === '57014') return `over ${TIMEOUT_SECONDS} s`;
      throw error;
    }
    times.push(performance.now() - start);
  }
  return `${Number(median(times).toPrecision(2))} ms`;
}

const inspector = createInspector();
const results: Record<string, object> = {};
for (const [name, run] of Object.entries(versions)) {
  const before = await time(run);
  const { advice } = await inspector.inspect({ query: sentQuery(sent), target });
  for (const { sql } of advice!.suggestions) await client.query(sql);
  const after = await time(run);
  for (const { index } of advice!.suggestions) await client.query(`DROP INDEX "${index.name}"`);
  const indexes = advice!.suggestions.map(({ sql }) => sql.replace(/.* ON |"/g, '')).join(', ');
  results[name] = { before, after, indexes };
}
await Promise.all([inspector.dispose(), dataSource.destroy(), client.end()]);
if (pages.size !== 1)
  throw new Error(`The versions give different pages: ${[...pages].join('\n')}`);
console.table(results);
console.log(`${os.cpus().length} cores, load ${os.loadavg()[0].toFixed(1)}`);
