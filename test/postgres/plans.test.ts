import { beforeAll, expect, test } from 'vitest';
import { analyzeQuery } from '../../server/inspector/analyze-query';
import { explainQuery } from '../../server/inspector/explain-query';
import type { PlanNode, RawPlanNode } from '../../server/model/plan';
import { openServer } from '../../server/postgres/server/open-server';
import { toPlanTree } from '../../server/postgres/plan/plan-tree';
import { createDatabase, type TestDatabase } from '../support/postgres';
import { queryOf } from '../support/postgres-fixtures';

let database: TestDatabase;
beforeAll(async () => {
  database = await createDatabase(`
    CREATE SCHEMA blog;
    CREATE TABLE blog.post AS SELECT n AS id, n % 100 AS a, n % 100 AS b, md5(n::text) AS title FROM generate_series(1, 30000) n;
    ALTER TABLE blog.post ADD PRIMARY KEY (id);
    CREATE TABLE few AS SELECT n AS id FROM generate_series(1, 20) n;
    ANALYZE blog.post, few`);
});

async function plans(sql: string, settings: Record<string, string> = {}) {
  const query = {
    ...queryOf(sql),
    settings: Object.entries({ jit: 'off', ...settings }).map(([name, value]) => ({ name, value })),
  };
  const server = await openServer(database.target);
  const explained = await explainQuery(query, server, undefined, {});
  const analyzed = await analyzeQuery({ query, target: database.target }, server, explained, {});
  return { estimated: explained.inspection.statements[0]!, measured: analyzed.statements[0]! };
}

const flatten = (node: PlanNode): PlanNode[] => [node, ...node.children.flatMap(flatten)];
const sum = (numbers: number[]) => numbers.reduce((a, b) => a + b);
const LOOP = 'SELECT (SELECT count(*) FROM blog.post WHERE a = few.id) FROM few';
const PARALLEL = {
  parallel_setup_cost: '0',
  parallel_tuple_cost: '0',
  min_parallel_table_scan_size: '0',
};

test.each([
  ['SELECT * FROM blog.post WHERE id = 5', [], []],
  ['SELECT * FROM blog.post LIMIT 5', [], []],
  ['SELECT * FROM few', [], []],
  [`SELECT * FROM blog.post WHERE title = 'x'`, ['sequential-scan', 'discarded-rows'], []],
  [
    'SELECT * FROM blog.post WHERE a = 1 AND b = 1',
    ['sequential-scan', 'discarded-rows'],
    ['bad-estimate'],
  ],
  [LOOP, ['repeated-scan', 'discarded-rows'], []],
  ['SELECT * FROM blog.post ORDER BY id LIMIT 10 OFFSET 20000', ['deep-offset'], []],
])('findings of %s', async (sql, always, onlyMeasured) => {
  const { estimated, measured } = await plans(sql);
  expect(estimated.findings.map(({ kind }) => kind)).toEqual(always);
  expect(measured.findings.map(({ kind }) => kind).sort()).toEqual(
    [...always, ...onlyMeasured].sort(),
  );
});

test('findings speak of tables and counts', async () => {
  const { estimated, measured } = await plans(LOOP);
  expect(estimated.findings[0]?.message).toBe(
    'Scans "blog.post" about 20 times in a loop, reading 30,000 rows each time.',
  );
  expect(measured.findings[1]?.message).toBe(
    'Throws away 594,000 rows of "blog.post" to keep 6,000, by the filter (post.a = few.id).',
  );
  const spilled = await plans('SELECT * FROM blog.post ORDER BY title', { work_mem: '64kB' });
  expect(spilled.measured.findings).toContainEqual(
    expect.objectContaining({ kind: 'disk-spill', nodeId: 0 }),
  );
});

test.each([
  [LOOP, {}],
  ['SELECT * FROM few JOIN blog.post USING (id) LIMIT 3', {}],
  [
    'WITH c AS MATERIALIZED (SELECT * FROM blog.post) SELECT count(*) FROM c, few WHERE c.id = few.id',
    {},
  ],
  ['SELECT * FROM few WHERE id < (SELECT max(a) FROM blog.post)', {}],
  ['SELECT a, count(*) FROM blog.post GROUP BY a', PARALLEL],
])('the exclusive costs of %s add up to the whole', async (sql, settings) => {
  const { tree } = (await plans(sql, settings)).estimated;
  expect(sum(flatten(tree!).map((node) => node.exclusiveCost))).toBeCloseTo(tree!.totalCost, 1);
  expect(sum(flatten(tree!).map((node) => node.share))).toBeCloseTo(1);
});

test('a scan in a loop carries the cost of all its runs', async () => {
  const { tree } = (await plans(LOOP)).estimated;
  expect(flatten(tree!).find(({ table }) => table === 'blog.post')?.share).toBeGreaterThan(0.95);
});

test('nodes are named as EXPLAIN names them', async () => {
  const titles = async (sql: string, settings = {}) =>
    flatten((await plans(sql, settings)).estimated.tree!).map(({ title }) => title);
  expect(await titles('SELECT count(*) FROM blog.post WHERE a > 0', PARALLEL)).toEqual([
    'Finalize Aggregate',
    'Gather',
    'Partial Aggregate',
    'Parallel Seq Scan',
  ]);
  expect(await titles('SELECT * FROM blog.post ORDER BY id DESC LIMIT 1')).toEqual([
    'Limit',
    'Index Scan Backward',
  ]);
  expect(await titles('SELECT * FROM blog.post LEFT JOIN few ON few.id = a')).toContain(
    'Hash Left Join',
  );
  expect(await titles('DELETE FROM few')).toEqual(['Delete', 'Seq Scan']);
});

function timed(
  time: number,
  loops: number,
  rest: Record<string, unknown> = {},
  ...Plans: RawPlanNode[]
): RawPlanNode {
  const costs = { 'Startup Cost': 0, 'Total Cost': 1, 'Plan Rows': 1 };
  return {
    'Node Type': 'Result',
    ...costs,
    'Actual Total Time': time,
    'Actual Loops': loops,
    Plans,
    ...rest,
  };
}
const initPlan = (name: string) => ({ 'Parent Relationship': 'InitPlan', 'Subplan Name': name });

test.each([
  ['loops', timed(100, 1, {}, timed(10, 1), timed(2, 40)), [10, 10, 80]],
  [
    'workers',
    timed(
      50,
      1,
      { 'Node Type': 'Gather', 'Workers Launched': 2 },
      timed(40, 3, {}, timed(0.1, 900)),
    ),
    [10, 10, 30],
  ],
  [
    'a CTE',
    timed(
      100,
      1,
      {},
      timed(60, 1, initPlan('CTE c')),
      timed(70, 1, { 'CTE Name': 'c' }),
      timed(5, 1, { 'CTE Name': 'c' }),
    ),
    [25, 60, 10, 5],
  ],
  [
    'an init plan',
    timed(
      100,
      1,
      {},
      timed(60, 1, initPlan('InitPlan 1 (returns $0)')),
      timed(90, 1, { Filter: '(a > $0)' }),
    ),
    [10, 60, 30],
  ],
  [
    'an init plan of Postgres 17',
    timed(
      100,
      1,
      {},
      timed(60, 1, initPlan('InitPlan 1')),
      timed(90, 1, { Filter: '(a > (InitPlan 1).col1)' }),
    ),
    [10, 60, 30],
  ],
])('exclusive time is corrected for %s', (_name, Plan, expected) => {
  expect(flatten(toPlanTree({ Plan })).map(({ actual }) => actual?.exclusiveTime)).toEqual(
    expected,
  );
});
