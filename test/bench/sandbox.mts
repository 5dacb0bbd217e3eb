// How long the sandbox takes to give a plan, on a small schema and on a large one with wide tables.
// Usage: npm run build postgres && npx tsx test/bench/sandbox.mts
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { explainQuery } from '../../server/inspector/explain-query';
import type { Column, Table } from '../../server/model/schema';
import { Sandbox } from '../../server/postgres/sandbox/sandbox';

process.env.ORM_LENS_DIST ??= path.resolve('dist');
const TYPES = ['character varying', 'timestamp without time zone', 'integer', 'boolean', 'text'];
const cacheFolder = fs.mkdtempSync(path.join(os.tmpdir(), 'orm-lens-bench-'));

function column(name: string, type: string): Column {
  return {
    name,
    type,
    sqlType: type,
    nullable: name !== 'id',
    primary: name === 'id',
    array: false,
  };
}

/** Each table refers to the next `keys` tables, and has an index on every key but the first. */
function makeTables(count: number, keys: number, others: number): Table[] {
  return Array.from({ length: count }, (_, n) => {
    const links = Array.from({ length: keys }, (_, k) => ({
      name: `key${k}`,
      table: `t${(n + k + 1) % count}`,
    }));
    const indexed = ['id', ...links.slice(1).map(({ name }) => name)];
    return {
      ...{ id: `t${n}`, name: `t${n}`, schema: null, kind: 'table', constraints: [] },
      columns: [
        ...['id', ...links.map(({ name }) => name)].map((name) => column(name, 'uuid')),
        ...Array.from({ length: others }, (_, c) => column(`c${c}`, TYPES[c % TYPES.length]!)),
      ],
      foreignKeys: links.map((link) => ({ ...link, columns: [link.name], references: ['id'] })),
      indexes: indexed.map((name) => ({
        name: `t${n}_${name}`,
        kind: name === 'id' ? 'primary-key' : 'index',
        columns: [name],
        unique: name === 'id',
      })),
    };
  });
}

async function measure(label: string, work: () => Promise<unknown>) {
  const start = performance.now();
  await work();
  console.log(label.padEnd(52), `${Math.round(performance.now() - start)} ms`.padStart(12));
}

async function planJoin(sandbox: Sandbox, tables: Table[], first: number) {
  const sql = `SELECT * FROM t${first} a JOIN t${first + 1} b ON b.id = a.key0 WHERE a.c0 = $1`;
  const query = {
    ...{ complete: true, settings: [], switches: [], inputs: [], notes: [], problems: [] },
    statements: [{ sql, purpose: 'rows' as const, parameters: [] }],
  };
  const { inspection } = await explainQuery(
    query,
    await sandbox.open({ tables, entities: [] }),
    undefined,
    {},
  );
  if (!inspection.statements[0]?.plan) throw new Error(inspection.statements[0]?.error);
}

const first = new Sandbox({ cacheFolder });
await measure('one-time set-up', () => first.open({ tables: [], entities: [] }));
await first.dispose();
for (const [name, tables] of [
  ['4 narrow tables', makeTables(4, 1, 2)],
  ['222 wide tables', makeTables(222, 5, 15)],
] as const) {
  const sandbox = new Sandbox({ cacheFolder });
  await measure(`${name}: first plan, a join of two`, () => planJoin(sandbox, tables, 0));
  await measure(`${name}: the same tables again`, () => planJoin(sandbox, tables, 0));
  await measure(`${name}: two tables not yet filled`, () => planJoin(sandbox, tables, 2));
  await sandbox.dispose();
}
fs.rmSync(cacheFolder, { recursive: true });
console.log(`load average ${os.loadavg()[0]?.toFixed(1)} on ${os.availableParallelism()} cores`);
