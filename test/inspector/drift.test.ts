import { expect, test } from 'vitest';
import { createInspector } from '../../server/inspector/create-inspector';
import { createDatabase, SERVER } from '../support/postgres';
import { schemaOf } from '../support/postgres-fixtures';

async function drift(code: string, server: string) {
  const [schema, { target }] = await Promise.all([schemaOf(code), createDatabase(server)]);
  return (await createInspector().drift(schema, target)).map(
    ({ subject, side, message }) => `${subject}, ${side}: ${message}`,
  );
}

test('names, column order and bookkeeping tables are no drift', async () => {
  expect(
    await drift(
      `CREATE TABLE a (id int CONSTRAINT x PRIMARY KEY, at timestamp(6), n numeric(5) UNIQUE, up int CONSTRAINT y REFERENCES a)`,
      `CREATE TABLE a (n numeric(5, 0), id serial PRIMARY KEY, up int REFERENCES a, at timestamp);
       CREATE UNIQUE INDEX other ON a (n); CREATE TABLE migrations (id int);
       CREATE SCHEMA elsewhere; CREATE TABLE elsewhere.b ()`,
    ),
  ).toEqual([]);
});

test('every kind of difference is named, indexes first', async () => {
  expect(
    await drift(
      `CREATE TYPE e AS ENUM ('a', 'b'); CREATE TABLE fresh ();
       CREATE TABLE t (id int PRIMARY KEY, name varchar(20) NOT NULL, e e, added int, up int REFERENCES t ON DELETE CASCADE, side int REFERENCES t);
       CREATE INDEX wanted ON t (up); CREATE INDEX changed ON t (name, id)`,
      `CREATE TYPE e AS ENUM ('a'); CREATE TABLE old ();
       CREATE TABLE t (id int PRIMARY KEY, name varchar(10), e e, dropped int, up int REFERENCES t, side int);
       CREATE INDEX by_hand ON t (lower(name)); CREATE INDEX changed ON t (name)`,
    ),
  ).toEqual([
    'index, differs: "t" has the index "changed" (name, id) in the code, and the index "changed" (name) on the server.',
    'index, code only: "t" has no index "wanted" (up) on the server.',
    'index, server only: "t" has the index "by_hand" ((lower(name::text))) on the server only.',
    'table, code only: "fresh" is not on the server.',
    'type, differs: "t"."name" is character varying(20) in the code, and character varying(10) on the server.',
    'nullability, differs: "t"."name" is NOT NULL in the code, and nullable on the server.',
    'type, differs: "t"."e" is an enum of (a, b) in the code, and an enum of (a) on the server.',
    'column, code only: "t"."added" is not on the server.',
    'column, server only: "t"."dropped" is on the server, and not in the code.',
    'foreign-key, code only: The foreign key from "t" (side) to "t" is not on the server.',
    'foreign-key, differs: The foreign key from "t" (up) to "t" is ON DELETE CASCADE ON UPDATE NO ACTION in the code, and ON DELETE NO ACTION ON UPDATE NO ACTION on the server.',
    'table, server only: "old" is on the server, and not in the code.',
  ]);
});

/** The drift of one column, whose default is written in the code as `inCode`. */
async function defaultDrift(
  type: string,
  inCode: string | undefined,
  onServer: string | undefined,
) {
  const database = await createDatabase(
    `CREATE TYPE mood AS ENUM ('calm');
     ${SERVER.version === 12 ? 'CREATE EXTENSION pgcrypto;' : ''}
     CREATE TABLE t (c ${type} ${onServer ? `DEFAULT ${onServer}` : ''})`,
  );
  const schema = await schemaOf(database);
  const tables = schema.tables.map((table) => ({
    ...table,
    columns: table.columns.map((column) => ({ ...column, default: inCode })),
  }));
  const found = await createInspector().drift({ ...schema, tables }, database.target);
  return found.map(({ message }) => message);
}

test.each([
  ['varchar(9)', "'it''s'", "'it''s'"],
  ['int', "'-1'", '-1'],
  ['numeric', "'0'", '0.00'],
  ['numeric(5, 2)', "'1.5'", '1.50'],
  ['boolean', "'t'", 'true'],
  ['interval', "'24 hours'", "'24:00:00'"],
  ['json', `'{"a":1,"b":2}'`, `'{"b": 2, "a": 1}'`],
  ['mood[]', "'{calm}'", "ARRAY['calm']::mood[]"],
  ['timestamp', "('now'::text)::timestamp(6) with time zone", 'CURRENT_TIMESTAMP'],
  ['timestamptz', "NOW() + INTERVAL '1 day'", "now() + '1 day'"],
  ['uuid', 'uuid_generate_v4()', 'gen_random_uuid()'],
  ['text', 'null', undefined],
  ['text', undefined, "'not known from the code'"],
  ['serial', "nextval('t_c_seq')", undefined],
])('a %s default of %s is no drift from %s', async (type, inCode, onServer) => {
  expect(await defaultDrift(type, inCode, onServer)).toEqual([]);
});

test.each([
  ['int', "'10'", '100', '100'],
  ['numeric', "'10'", '1.0', '1.0'],
  ['text', "'a'", "'A'", "'A'::text"],
  ['text', "'NULL'", undefined, 'none'],
  ['timestamp', 'now()', undefined, 'none'],
  ['text', "missing_function('a')", "'a'", "'a'::text"],
  ['text', "'a'); DROP TABLE t; SELECT ('a'", "'a'", "'a'::text"],
])('a %s default of %s differs from %s', async (type, inCode, onServer, shown) => {
  expect(await defaultDrift(type, inCode, onServer)).toEqual([
    `"t"."c" has the default ${inCode} in the code, and ${shown} on the server.`,
  ]);
});

test("only an entity's table is warned of schema sync", async () => {
  const schema = await schemaOf('CREATE TABLE t (id int)');
  const { target } = await createDatabase('CREATE TABLE t (id int); CREATE INDEX ON t (id)');
  const tables = schema.tables.map((table) => ({ ...table, entity: 'T' }));
  expect(await createInspector().drift({ ...schema, tables }, target)).toMatchObject([
    { message: expect.stringContaining('Schema sync or a generated migration would drop it.') },
  ]);
});
