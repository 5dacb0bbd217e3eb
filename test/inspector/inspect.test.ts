import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { createInspector } from '../../server/inspector/create-inspector';
import type { Inspection } from '../../server/model/plan';
import type { Parameter } from '../../server/model/query';
import type { Schema } from '../../server/model/schema';
import { createDatabase, dataset, type TestDatabase } from '../support/postgres';
import { queryOf, SANDBOX_CACHE, schemaOf, statement, unknown } from '../support/postgres-fixtures';

const inspector = createInspector({ cacheFolder: SANDBOX_CACHE });
let database: TestDatabase;
let schema: Schema;
beforeAll(async () => {
  database = await createDatabase(dataset('vocabulary'), 'VACUUM', 'CREATE EXTENSION hypopg');
  schema = await schemaOf(database);
});
afterAll(() => inspector.dispose());

const joined =
  'FROM "Vocabulary" v LEFT JOIN "Definition" d ON d."vocabularyId" = v.id WHERE v."userId" = $1';
const keys = Array.from({ length: 10 }, (_, row): Parameter => ({
  kind: 'key',
  source: { table: 'Vocabulary', column: 'id' },
  row,
}));
/** What TypeORM sends for a page of the example's dictionary. */
const page = queryOf(
  {
    ...statement(
      `SELECT DISTINCT p.id, p.word FROM (SELECT v.*, d.meaning ${joined}) p ORDER BY p.word DESC, p.id LIMIT 10`,
      unknown('userId'),
    ),
    purpose: 'ids of the page',
  },
  statement(
    `SELECT * ${joined} AND v.id IN (${keys.map((_, i) => `$${i + 2}`).join()}) ORDER BY v.word DESC`,
    unknown('userId'),
    ...keys,
  ),
  statement(`SELECT count(DISTINCT v.id) ${joined}`, unknown('userId')),
);
const indexesOf = ({ advice }: Inspection) =>
  advice?.suggestions
    .map(({ index }) => `${index.table}(${index.keys.map(({ column }) => column).join(', ')})`)
    .sort();

test.each(['server', 'sandbox'] as const)(
  "the dictionary's page on the %s gives three plans and two indexes",
  async (kind) => {
    const onPlans = vi.fn();
    const target = kind === 'server' ? database.target : { kind };
    const inspection = await inspector.inspect(
      { query: page, target, schema, analyze: true },
      { onPlans },
    );
    expect(inspection).toMatchObject({ source: { kind }, analyzed: true, problems: [] });
    expect(inspection.statements[0]?.tree?.actual?.rows).toBe(10);
    expect(inspection.statements[1]?.tree?.actual?.rows).toBeGreaterThanOrEqual(10);
    const times = inspection.statements.map(({ plan }) => plan!['Execution Time']!);
    expect(inspection.totals.executionTime).toBeCloseTo(times.reduce((a, b) => a + b));
    expect(indexesOf(inspection)).toEqual(['Definition(vocabularyId)', 'Vocabulary(userId, word)']);
    expect(onPlans.mock.calls).toEqual([
      [{ ...inspection, advice: undefined, verdict: undefined }],
    ]);
  },
);

test('the sandbox says what it lacks', async () => {
  const { statements } = await inspector.inspect({
    query: queryOf('TABLE audit'),
    target: { kind: 'sandbox' },
    schema,
  });
  expect(statements[0]?.error).toContain('The sandbox has only what the code declares');
});

test('a project on another database is told that Explain needs Postgres', async () => {
  const request = {
    query: page,
    target: { kind: 'sandbox' },
    schema: { ...schema, dialect: 'mysql' },
  } as const;
  const { problems } = await inspector.inspect(request);
  expect(problems).toEqual([{ message: 'Explain needs Postgres, and test is set up for mysql.' }]);
});
