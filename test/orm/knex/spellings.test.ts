import { describe, expect, test } from 'vitest';
import { messages, queryOf } from '../../support/query-of';

const IMPORTS = `
  import knex, { Knex } from 'knex';
  import knexStringcase from 'knex-stringcase';
  import { snakeCase } from 'lodash';
  import { knexIdentifierMapping, knexSnakeCaseMappers } from 'objection';
`;
const QUERY = `('tramStops').sel$0ect('line1', 'stopID')`;
const instance = (name, options) => `const ${name} = knex({ client: 'pg', ${options} });`;
const sqlOf = ({ statements }) => statements[0].sql.replace(/select |"/g, '');

test.each([
  ['', 'line1, stopID from tramStops'],
  ['...knexSnakeCaseMappers()', 'line1, stop_id from tram_stops'],
  [
    '...knexSnakeCaseMappers({ underscoreBeforeDigits: true, upperCase: true })',
    'LINE_1, STOP_ID from TRAM_STOPS',
  ],
  [
    '...knexSnakeCaseMappers({ underscoreBetweenUppercaseLetters: true })',
    'line1, stop_i_d from tram_stops',
  ],
  [`...knexIdentifierMapping({ STOP: 'stopID' })`, 'line1, STOP from tramStops'],
  ['...knexStringcase()', 'line1, stop_i_d from tram_stops'],
  ['wrapIdentifier: (name, quote) => quote(snakeCase(name))', 'line_1, stop_id from tram_stops'],
  [
    'wrapIdentifier(name) { return name.replace(/[A-Z]+/g, (run) => `_${run.toLowerCase()}`); }',
    'line1, stop_id from tram_stops',
  ],
])('each instance writes identifiers its own way: %s', async (options, expected) => {
  const query = await queryOf(`${IMPORTS}
    ${instance('other', 'wrapIdentifier: (name) => name.toUpperCase()')} ${instance('db', options)}
    export const run = () => db.transaction((trx) => trx${QUERY});`);
  expect([query.problems, query.notes, sqlOf(query)]).toEqual([[], [], expected]);
});

test.each([
  `wrapIdentifier: require('theirs').wrap`,
  `wrapIdentifier: (name, quote, context) => quote(context ? name : name.toUpperCase())`,
  `...knexSnakeCaseMappers(require('theirs').options)`,
])('a mapper that cannot be followed is a gap: %s', async (options) => {
  const { problems } = await queryOf(
    `${IMPORTS} ${instance('db', options)} export const run = () => db${QUERY};`,
  );
  expect(messages(problems)).toEqual([expect.stringContaining('cannot be worked out')]);
});

describe('an injected instance', () => {
  const TWO = `${IMPORTS} ${instance('mapped', '...knexSnakeCaseMappers()')} ${instance('plain', '')}`;
  const STOPS = `class Stops { constructor(private db: Knex) {} run() { return this.db${QUERY}; } }`;

  test('is a gap where the instances differ on the query', async () => {
    const { problems } = await queryOf(TWO + STOPS);
    expect(messages(problems)).toEqual([expect.stringContaining('nothing tells which one')]);
  });

  test('is none where they agree', async () => {
    const query = await queryOf(
      `${TWO} export const run = (db: Knex) => db('stops').sel$0ect('id');`,
    );
    expect([query.problems, sqlOf(query)]).toEqual([[], 'id from stops']);
  });

  test.each([
    `${STOPS} new Stops(plain);`,
    `const all = (db: Knex) => db${QUERY}; export const run = () => all(plain);`,
    `${STOPS.replace('private', `@Inject('db') private`)} const provider = { provide: 'db', useValue: plain };`,
  ])('is told by what is passed: %s', async (code) => {
    const query = await queryOf(TWO + code);
    expect([query.problems, sqlOf(query)]).toEqual([[], 'line1, stopID from tramStops']);
  });

  test('follows the setting', async () => {
    const query = await queryOf(TWO + STOPS, { settings: { namingStrategy: 'default' } });
    expect([query.problems, sqlOf(query)]).toEqual([[], 'line1, stopID from tramStops']);
  });
});
