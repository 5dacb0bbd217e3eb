import { afterAll, beforeAll, expect, test } from 'vitest';
import { fixture } from '../../support/fixture';
import { createDatabase } from '../../support/postgres';
import { ARGUMENTS, CASES, programOf } from './cases';
import { GYM, IMPORTS, MIGRATION, requireReal, run, SCHEMA } from './gym';

const schema = run(SCHEMA);
const sent = [];
let db;

beforeAll(async () => {
  const { url } = await createDatabase(MIGRATION);
  const logQuery = (sql, parameters) =>
    /^(begin|commit)/.test(sql) || sent.push({ sql, parameters });
  const { drizzle } = requireReal('drizzle-orm/node-postgres');
  db = drizzle(url, { schema, casing: 'snake_case', logger: { logQuery } });
});
afterAll(() => db.$client.end());

test.each(Object.entries(CASES))('%s is shown as Drizzle sends it to Postgres', async (_, body) => {
  const source = IMPORTS + programOf(body);
  sent.length = 0;
  const { query } = run(source.replace('$0', ''), { './db': { db }, './schema': schema });
  await query(...Object.values(ARGUMENTS));

  const { analysis, cursor } = fixture(source + GYM);
  const { statements, problems, switches } = await analysis.queryAt(cursor);
  const valueOf = ({ kind, value, name, prefix, suffix }) => {
    if (kind === 'known') return value;
    const [, key, index] = /^(\w+)(?:\[(\d)\])?$/.exec(name);
    const given = index ? ARGUMENTS[key][index] : ARGUMENTS[key];
    return prefix ? prefix + given + suffix : (given.toISOString?.() ?? given);
  };
  expect({ problems, switches }).toEqual({ problems: [], switches: [] });
  expect(
    statements.map(({ sql, parameters }) => ({ sql, parameters: parameters.map(valueOf) })),
  ).toEqual(sent);
});
