import { expect, test } from 'vitest';
import { queryFromSql } from '../../server/sql/query-from-sql';
import { createDatabase } from '../support/postgres';

test('leading SETs become settings', async () => {
  const query = await queryFromSql(
    "SET app.tenant = 'a;b'; SET LOCAL search_path TO x, y; SET a.n = 0; SET a.f = -1.5; SELECT 1;",
  );
  expect(query.settings).toEqual([
    { name: 'app.tenant', value: 'a;b' },
    { name: 'search_path', value: 'x, y' },
    { name: 'a.n', value: '0' },
    { name: 'a.f', value: '-1.5' },
  ]);
  expect(query.statements).toEqual([{ sql: 'SELECT 1', purpose: 'raw SQL', parameters: [] }]);
});

test.each([
  ['SET search_path = "Tenant A", "$user", Public', '"Tenant A", "$user", public'],
  ["SET TIME ZONE INTERVAL '+02:00' HOUR TO MINUTE", "INTERVAL '+02:00'"],
])('%s means the same as a setting', async (set, value) => {
  const { settings } = await queryFromSql(`${set}; SELECT 1`);
  expect(settings).toMatchObject([{ value }]);
  const database = await createDatabase();
  const { name } = settings[0]!;
  expect(await database.run('SELECT set_config($1, $2, true) AS value', [name, value])).toEqual(
    await database.run(`${set}; SELECT current_setting('${name}') AS value`),
  );
});

test('each placeholder is an input, but none in a string', async () => {
  const query = await queryFromSql("SELECT $2, $1, '$3'", { values: { $2: null } });
  expect(query.inputs).toMatchObject([
    { name: '$1', supplied: false },
    { name: '$2', supplied: true },
  ]);
  expect(query.statements[0].parameters).toMatchObject([
    { kind: 'unknown', name: '$1' },
    { kind: 'known', value: null },
  ]);
});

test.each([
  ['', 'no statement'],
  ['SET a.b = 1', 'no statement'],
  ['SELEC 1', 'syntax error at or near "SELEC"'],
  ['SELECT $999999999', 'there is no parameter $999999999'],
])('%j gives a problem', async (text, cause) => {
  expect(await queryFromSql(text)).toMatchObject({
    statements: [],
    problems: [{ message: expect.stringContaining(cause) }],
  });
});
