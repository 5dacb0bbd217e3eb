import { afterAll, beforeAll, expect, test } from 'vitest';
import { createInspector } from '../../server/inspector/create-inspector';
import { whyLeftOut } from '../../server/inspector/review/left-out';
import type { Query, Statement } from '../../server/model/query';
import type { Schema } from '../../server/model/schema';
import { createDatabase, type TestDatabase } from '../support/postgres';
import { queryOf, SANDBOX_CACHE, schemaOf, statement, unknown } from '../support/postgres-fixtures';
import { ORDERS, shapes } from './advice';

const inspector = createInspector({ cacheFolder: SANDBOX_CACHE });
let database: TestDatabase;
let schema: Schema;
beforeAll(async () => {
  database = await createDatabase(
    ORDERS,
    `CREATE TABLE customer AS SELECT generate_series(1, 600) AS id;
     ALTER TABLE customer ADD PRIMARY KEY (id);
     ALTER TABLE orders ADD FOREIGN KEY (customer) REFERENCES customer`,
  );
  schema = await schemaOf(database);
});
afterAll(() => inspector.dispose());

function call(title: string, sql: string | Statement, changes?: Partial<Query>): Query {
  const start = { line: 1, column: 1 };
  const site = { title, key: title, span: { file: '/orders.ts', start, end: start } };
  return { ...queryOf(sql), site, ...changes };
}

const ofCustomer = (rest: string) =>
  statement(`SELECT * FROM orders WHERE customer = $1 ${rest}`, unknown('customer'));
const queries = [
  call('byId', 'SELECT * FROM orders WHERE id = 5'),
  call('ofCustomer', ofCustomer('')),
  call('latest', ofCustomer('ORDER BY placed DESC LIMIT 3')),
  call('export', 'SELECT * FROM orders ORDER BY note'),
  call('broken', 'SELECT missing FROM orders'),
  call('dynamic', 'SELECT * FROM orders', {
    complete: false,
    problems: [{ message: 'The condition is not known.' }],
  }),
];

test.each(['server', 'sandbox'] as const)('a review on the %s ranks and merges', async (kind) => {
  const fractions: number[] = [];
  const review = await inspector.review(
    { queries, schema, target: kind === 'server' ? database.target : { kind } },
    { onProgress: (_message, fraction) => fractions.push(fraction ?? 0) },
  );
  expect(review.source.kind).toBe(kind);
  expect(review.queries.map(({ site }) => site.title)).toEqual([
    'export',
    'latest',
    'ofCustomer',
    'byId',
  ]);
  expect(review.queries[2]?.finding).toContain('orders');
  expect(shapes({ suggestions: review.indexes.map(({ suggestion }) => suggestion) })).toEqual([
    'orders (customer, placed)',
  ]);
  expect(review.indexes[0]?.serves.map(({ title }) => title)).toEqual(['latest', 'ofCustomer']);
  // The cost before is that without the candidates that lost, too.
  const { costBefore, adds } = review.indexes[0]!.suggestion;
  expect(costBefore).toBeGreaterThan(0.9 * (review.queries[1]!.cost + review.queries[2]!.cost));
  expect(adds?.rows?.before).toBeCloseTo(
    review.queries[1]!.rowsRead + review.queries[2]!.rowsRead,
    -1,
  );
  expect(review.queries[1]?.after?.rowsRead).toBeLessThan(10);
  expect(review.skipped).toMatchObject([
    { site: { title: 'broken' }, reason: expect.stringContaining('missing') },
    { site: { title: 'dynamic' }, reason: 'The condition is not known.' },
  ]);
  expect(fractions).toEqual(fractions.toSorted());
});

test('an empty server is reviewed at a realistic size, or else said to be too small', async () => {
  const { target } = await createDatabase(ORDERS, 'TRUNCATE orders');
  const grown = await inspector.review({ queries, schema, target });
  expect(grown.source).toMatchObject({ kind: 'server', sizes: [{ origin: 'assumed' }] });
  expect(grown.indexes).not.toEqual([]);
  const { notes } = await inspector.review({ queries, schema, target, actualSizes: true });
  expect(notes).toEqual([expect.stringContaining('too small to tell')]);
});

test('results come as they are found', async () => {
  const seen: number[] = [];
  const request = { queries, schema, target: database.target };
  await inspector.review(request, { onReview: (soFar) => seen.push(soFar().queries.length) });
  expect(seen).toEqual([1, 2, 3, 4, 4, 4]);
});

test('a second review redoes only what changed, and ends as a first one would', async () => {
  const review = async (queries: Query[], schema: Schema) => {
    const messages: string[] = [];
    const result = await inspector.review(
      { queries, schema, target: { kind: 'sandbox' } },
      { onProgress: (message) => messages.push(message) },
    );
    const indexes = shapes({ suggestions: result.indexes.map(({ suggestion }) => suggestion) });
    return { result, indexes, wasAdvised: messages.some((each) => each.includes('candidate')) };
  };
  const first = await review(queries, schema);
  const again = await review(queries, schema);
  expect(again).toEqual({ ...first, wasAdvised: false });

  const elsewhere = await review([...queries, call('all', 'SELECT * FROM customer')], schema);
  expect(elsewhere.result.indexes[0]!.suggestion).toBe(first.result.indexes[0]!.suggestion);

  const fewer = queries.filter(({ site }) => site!.title !== 'latest');
  expect((await review(fewer, schema)).indexes).toEqual(['orders (customer)']);

  const index = { name: 'made', kind: 'index', columns: ['customer'], unique: false } as const;
  const tables = schema.tables.map((table) =>
    table.id === 'orders' ? { ...table, indexes: [...table.indexes, index] } : table,
  );
  const indexed = await review(fewer, { ...schema, tables });
  expect(indexed.indexes).toEqual([]);
  const costOf = ({ result }: typeof first) =>
    result.queries.find(({ site }) => site.title === 'ofCustomer')!.cost;
  expect(costOf(indexed)).toBeLessThan(costOf(first) / 2);
});

test.each([
  [{ costBefore: 5000, costAfter: 50 }, 'customer', undefined],
  [{ costBefore: 40, costAfter: 4 }, 'customer', 'too little'],
  [{ costBefore: 90, costAfter: 4, adds: { rows: { before: 5000, after: 8 } } }, 'id', undefined],
  [{ costBefore: 9000, costAfter: 8500 }, 'customer', 'too little'],
  [{ costBefore: 5000, costAfter: 50 }, 'extra', 'JSON'],
])('an index with %o on %s is left out for: %s', (costs, column, reason) => {
  const index = { table: 'orders', schema: null, method: 'btree', keys: [{ column }] };
  const tables = [{ id: 'orders', columns: [{ name: 'extra', type: 'jsonb' }] }];
  const why = whyLeftOut({ ...costs, index } as any, { tables } as any);
  expect(why).toEqual(reason && expect.stringContaining(reason));
});

test('a review can be cancelled between queries', async () => {
  const cancellation = new AbortController();
  const messages: string[] = [];
  const onProgress = (message: string) => {
    if (messages.push(message) === 2) cancellation.abort(new Error('stop'));
  };
  const request = { queries, schema, target: database.target };
  const review = inspector.review(request, { signal: cancellation.signal, onProgress });
  await expect(review).rejects.toThrow('stop');
  expect(messages).toEqual(['Explaining byId', 'Explaining ofCustomer']);
});
