// Applies the advice for real, and compares the work that each query then does with the workload's
// reference. The answer is the better of the suggestions and the first rewrite, each with the
// maintenance. It is right with at most twice the work and at most one index more; or, where the
// reference is empty, with no index. Any answer with 1.5 times the work of none is harmful.
// Usage: npx tsx test/bench/advice.mts [shop|helpdesk|fleet|clinic]
import fs from 'node:fs';
import os from 'node:os';
import { createInspector } from '../../server/inspector/create-inspector';
import { type Answer, type Measure, measurer } from './applied-advice';
import { benchDatabase, median, sentQuery } from './bench-database';

const name = process.argv[2] ?? 'shop';
const workload: {
  id: string;
  sql: string;
  values?: (string | number)[];
  expert: string[];
  rewrite?: string;
  maintenance?: string[];
  measure?: Measure;
}[] = JSON.parse(fs.readFileSync(`test/datasets/${name}-workload.json`, 'utf8'));
const { client, target, url } = await benchDatabase(name);
await client.query('CREATE EXTENSION hypopg');
await client.end();
const { run, workOf, rowsOf } = measurer(url);
const inspector = createInspector();
const sqlOf = (steps: readonly { sql: string }[]) => steps.map(({ sql }) => sql);

function geometricMean(ratios: number[]) {
  return Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length).toFixed(
    1,
  );
}

for (const way of ['HypoPG', 'TEMP copies']) {
  if (way !== 'HypoPG') await run('DROP EXTENSION hypopg');
  const [times, gains, referenceGains]: number[][] = [[], [], []];
  const faults = { needless: 0, harmful: 0, 'not equivalent': 0 };
  let right = 0;
  for (const {
    id,
    sql,
    values,
    expert,
    rewrite,
    maintenance: upkeep = [],
    measure = 'buffers',
  } of workload) {
    const start = performance.now();
    const { advice } = await inspector.inspect({ query: sentQuery([{ sql, values }]), target });
    times.push(performance.now() - start);
    const maintenance = sqlOf(advice!.maintenance);
    const answers: Answer[] = [{ sql, indexes: advice!.suggestions }, ...advice!.rewrites].map(
      (each) => ({
        sql: each.sql,
        values,
        indexes: sqlOf(each.indexes),
        maintenance,
      }),
    );

    const plain = { sql, values, indexes: [], maintenance: [] };
    const none = await workOf(plain, measure);
    const reference = await workOf(
      { sql: rewrite ?? sql, values, indexes: expert, maintenance: upkeep },
      measure,
    );
    const needsNothing = expert.length + upkeep.length === 0 && !rewrite;
    const found = new Set<keyof typeof faults>();
    const works: number[] = [];
    for (const answer of answers) {
      works.push(await workOf(answer, measure));
      if (needsNothing && answer.indexes.length > 0) found.add('needless');
      if (works.at(-1)! > 1.5 * none) found.add('harmful');
      if (answer.sql !== sql && (await rowsOf(answer, sql)) !== (await rowsOf(plain, sql)))
        found.add('not equivalent');
    }
    for (const fault of found) faults[fault]++;
    if (!needsNothing) {
      gains.push(none / Math.min(...works.slice(0, 2)));
      referenceGains.push(none / reference);
    }
    const isGood = ({ indexes }: Answer, at: number) =>
      works[at]! <= 2 * reference && indexes.length <= expert.length + 1;
    if (found.size === 0 && answers.slice(0, 2).some(isGood)) right++;
    else console.log(`  wrong: ${id}: ${works.join(', ')} against ${reference}`, ...found);
  }
  console.log(
    `${way}: ${right} of ${workload.length} right, ` +
      `${Object.entries(faults)
        .map(([fault, count]) => `${count} ${fault}`)
        .join(', ')}, ` +
      `${geometricMean(gains)}x less work (reference ${geometricMean(referenceGains)}x), ` +
      `median ${Math.round(median(times))} ms, slowest ${Math.round(Math.max(...times))} ms`,
  );
}
await inspector.dispose();
console.log(`${os.cpus().length} cores, load ${os.loadavg()[0].toFixed(1)}`);
