import { beforeAll, expect, test } from 'vitest';
import { schemaToDdl } from '../../server/formats/ddl';
import { shapes, useAdvisor } from '../advisor/advice';
import { fixture } from '../support/fixture';
import { createDatabase, type TestDatabase } from '../support/postgres';
import { schemaOf, statement, unknown } from '../support/postgres-fixtures';

const advisors = { 'temp-copy': useAdvisor(), sandbox: useAdvisor({ tempCopies: false }) };
const TABLE = `CREATE TABLE line (id int PRIMARY KEY, code text NOT NULL,
  loud text GENERATED ALWAYS AS (upper(code)),
  quiet text GENERATED ALWAYS AS (lower(code)) STORED,
  doubled int GENERATED ALWAYS AS (id * 2) VIRTUAL)`;
let database: TestDatabase;
beforeAll(async () => {
  database = await createDatabase(`
    ${TABLE};
    INSERT INTO line SELECT n, md5(n::text) FROM generate_series(1, 20000) n;
    ANALYZE line`);
});

test('a virtual column is told from a stored one, and exported as it is', async () => {
  const schema = await schemaOf(database);
  expect(
    schema.tables[0]!.columns.slice(2, 4).map(({ computed, virtual }) => [computed, virtual]),
  ).toEqual([
    ['upper(code)', true],
    ['lower(code)', undefined],
  ]);
  expect((await schemaOf(schemaToDdl(schema))).tables).toEqual(schema.tables);
});

test('a migration that declares one is read as the server reads it', async () => {
  const { analysis } = fixture(`
    //- package.json
    { "dependencies": { "knex": "3" } }
    //- migrations/1.js
    exports.up = (knex) => knex.raw(${JSON.stringify(TABLE)});`);
  const rebuilt = await schemaOf(schemaToDdl((await analysis.graph()).schemas[0]!));
  expect(rebuilt.tables).toEqual((await schemaOf(database)).tables);
});

test.each(['temp-copy', 'sandbox'] as const)(
  'by %s, a look-up gets an index on the expression, which the server then uses',
  async (verifiedBy) => {
    const lookUp = statement('SELECT * FROM line WHERE loud = $1', unknown('loud'));
    const advice = await advisors[verifiedBy](database, lookUp);
    expect(shapes(advice)).toEqual(['line ((upper(code)))']);
    expect(advice.suggestions).toMatchObject([{ verifiedBy }]);

    const { sql, index } = advice.suggestions[0]!;
    const plan = await database.run(`BEGIN; ${sql}; EXPLAIN SELECT * FROM line WHERE loud = 'A'`);
    expect(JSON.stringify(plan)).toContain(index.name);
  },
);
