// How near a snapshot's plans come to the server's, how long a plan takes at any size, and what a
// snapshot of 500 tables takes. A plan agrees if it has the same scans, and its cost is within 1.5 times.
// Usage: npm run bench snapshot [shop|fleet|helpdesk|clinic|many-tables]
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { createInspector } from '../../server/inspector/create-inspector';
import { explainQuery } from '../../server/inspector/explain-query';
import { openSnapshot } from '../../server/inspector/open-snapshot';
import type { Database } from '../../server/postgres/database';
import { flattenPlan } from '../../server/postgres/plan/raw-node';
import { Sandbox } from '../../server/postgres/sandbox/sandbox';
import { openServer } from '../../server/postgres/server/open-server';
import { readSnapshot } from '../../server/postgres/snapshot/read-snapshot';
import { benchDatabase, sentQuery } from './bench-database';

process.env.ORM_LENS_DIST ??= path.resolve('dist');
const name = process.argv[2] ?? 'shop';
const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'orm-lens-bench-'));
const file = path.join(folder, 'snapshot.json');
const { client, target } = await benchDatabase(name === 'many-tables' ? undefined : name);
for (let n = 0; name === 'many-tables' && n < 500; n++) {
  await client.query(`CREATE TABLE t${n} AS
    SELECT n AS id, abs(hashint4(n)) % 300 AS owner, md5((n % 150)::text)::uuid AS tenant, md5(n::text) AS name,
      'user' || n || '@example.com' AS email, (ARRAY['new', 'open', 'done'])[n % 3 + 1] AS status,
      (abs(hashint4(-n)) % 100000 / 100.0)::numeric(10, 2) AS total, n % 7 = 0 AS archived,
      jsonb_build_object('n', n) AS details, now() - n * interval '1 hour' AS created
    FROM generate_series(1, 2000) n;
    ALTER TABLE t${n} ADD PRIMARY KEY (id); CREATE INDEX ON t${n} (owner); ANALYZE t${n}`);
}
await client.end();

async function timed<Result>(label: string, work: () => Promise<Result>) {
  const start = performance.now();
  const result = await work();
  console.log(`${label}: ${Math.round(performance.now() - start)} ms`);
  return result;
}

async function plan(sql: string, database: Database) {
  const settings = [{ name: 'max_parallel_workers_per_gather', value: '0' }];
  const { inspection } = await explainQuery(
    { ...sentQuery([{ sql }]), settings },
    database,
    {},
    {},
  );
  const { plan, error } = inspection.statements[0]!;
  if (!plan) throw new Error(error);
  const scans = flattenPlan(plan.Plan)
    .filter((node) => node['Relation Name'] ?? node['Index Name'])
    .map((node) => [node['Node Type'], node['Relation Name'], node['Index Name']].join(' '));
  return { cost: inspection.totals.cost, scans: scans.sort().join(', ') };
}

const written = await timed('taking the snapshot', () =>
  createInspector().snapshot({ target, file }),
);
console.log(`${written.tables} tables in ${(written.bytes / 1e6).toFixed(2)} MB`);
const snapshot = await timed('reading it', () => readSnapshot(file));
const source = { kind: 'snapshot', label: name, version: snapshot.postgres } as const;
const sandbox = new Sandbox();
const copy = await openSnapshot(sandbox, { snapshot, source }, {});

if (name === 'many-tables') {
  await plan('TABLE t0', copy);
  for (const [at, rows] of [2e3, 1e6, 1e9, 1e11].entries()) {
    const table = `t${at + 1}`;
    const grown = await openSnapshot(sandbox, { snapshot, source, rows: { [table]: rows } }, {});
    await timed(`a first plan at ${rows} rows`, () =>
      plan(`SELECT * FROM ${table} WHERE owner = 7`, grown),
    );
  }
} else {
  const server = await openServer(target);
  const workload: { id: string; sql: string }[] = JSON.parse(
    fs.readFileSync(`test/datasets/${name}-workload.json`, 'utf8'),
  );
  let agreeing = 0;
  for (const { id, sql } of workload) {
    const [real, ours] = [await plan(sql, server), await plan(sql, copy)];
    const ratio = Math.max(real.cost / ours.cost, ours.cost / real.cost);
    const agrees = real.scans === ours.scans && ratio <= 1.5;
    if (agrees) agreeing++;
    const scans = real.scans === ours.scans ? '' : `: ${real.scans} | ${ours.scans}`;
    if (!agrees || ratio > 1.1)
      console.log(`${agrees ? 'near' : 'OFF '} ${id}, ${real.cost} | ${ours.cost}${scans}`);
  }
  console.log(`${agreeing} of ${workload.length} plans agree`);
}
await sandbox.dispose();
fs.rmSync(folder, { recursive: true });
console.log(`load average ${os.loadavg()[0]?.toFixed(1)} on ${os.availableParallelism()} cores`);
process.exit();
