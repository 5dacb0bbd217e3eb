// Builds the suggested indexes for real, and compares the buffers that each query then touches with
// those under the workload's reference indexes. Advice is right with at most twice the buffers and
// at most one index more; or, where the reference has no index, with no suggestion.
// Usage: npx tsx test/bench/advice.mts [shop|helpdesk]
import fs from 'node:fs';
import os from 'node:os';
import { createInspector } from '../../server/inspector/create-inspector';
import { benchDatabase, median, sentQuery } from './bench-database';

const name = process.argv[2] ?? 'shop';
const workload: { id: string; sql: string; expert: string[] }[] = JSON.parse(
  fs.readFileSync(`test/datasets/${name}-workload.json`, 'utf8'),
);
const { client, target } = await benchDatabase(name);
await client.query('SET max_parallel_workers_per_gather = 0; SET jit = off');
const inspector = createInspector();
const measured = new Map<string, number>();

/** Of the second run, since the first one also sets hint bits. */
async function buffers(sql: string, indexes: string[]) {
  const key = [sql, ...indexes].join(';');
  if (measured.has(key)) return measured.get(key)!;
  await client.query(['BEGIN', ...indexes, 'SAVEPOINT built'].join(';'));
  const run = () => client.query(`EXPLAIN (ANALYZE, BUFFERS, TIMING OFF, FORMAT JSON) ${sql}`);
  await run();
  await client.query('ROLLBACK TO built');
  const [{ Plan: plan }] = (await run()).rows[0]['QUERY PLAN'];
  await client.query('ROLLBACK');
  if (plan['Node Type'] === 'ModifyTable') await client.query('VACUUM');
  return measured.set(key, plan['Shared Hit Blocks'] + plan['Shared Read Blocks']).get(key)!;
}

function geometricMean(ratios: number[]) {
  return Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length).toFixed(
    1,
  );
}

for (const way of ['TEMP copies', 'HypoPG']) {
  if (way === 'HypoPG') await client.query('CREATE EXTENSION hypopg');
  const [times, gains, referenceGains]: number[][] = [[], [], []];
  let [right, needless] = [0, 0];
  for (const { id, sql, expert } of workload) {
    const start = performance.now();
    const { advice } = await inspector.inspect({ query: sentQuery([{ sql }]), target });
    times.push(performance.now() - start);
    const indexes = advice!.suggestions.map((suggestion) => suggestion.sql);
    let isRight = indexes.length === 0;
    if (expert.length > 0) {
      const none = await buffers(sql, []);
      const [reference, ours] = [await buffers(sql, expert), await buffers(sql, indexes)];
      gains.push(none / ours);
      referenceGains.push(none / reference);
      isRight = ours <= 2 * reference && indexes.length <= expert.length + 1;
    } else if (!isRight) needless++;
    if (isRight) right++;
    else console.log(`  wrong: ${id}: ${indexes.join('; ') || 'no suggestion'}`);
  }
  console.log(
    `${way}: ${right} of ${workload.length} right, ${needless} needless, ` +
      `${geometricMean(gains)}x fewer buffers (reference ${geometricMean(referenceGains)}x), ` +
      `median ${Math.round(median(times))} ms, slowest ${Math.round(Math.max(...times))} ms`,
  );
}
await Promise.all([inspector.dispose(), client.end()]);
console.log(`${os.cpus().length} cores, load ${os.loadavg()[0].toFixed(1)}`);
