import { afterAll, expect, test } from 'vitest';
import { tableName } from '../../server/formats/ddl';
import type { Schema } from '../../server/model/schema';
import { Sandbox } from '../../server/postgres/sandbox/sandbox';
import { fixture } from '../support/fixture';
import { SANDBOX_CACHE, schemaOf } from '../support/postgres-fixtures';

const sandbox = new Sandbox({ cacheFolder: SANDBOX_CACHE });
afterAll(() => sandbox.dispose());

/** Fills every table, and has Postgres itself validate the foreign keys and checks. */
async function fill(schema: Schema) {
  const database = (await sandbox.open(schema)).unscaled!;
  const losses = await database.include?.(
    schema.tables.map((table) => `TABLE ${tableName(table)}`),
  );
  const rows = <Row = Record<string, unknown>>(sql: string) =>
    database.transaction({ access: 'scratch' }, (session) => session.query<Row>(sql));
  const count = async (from: string) =>
    (await rows<{ n: number }>(`SELECT count(*)::int AS n FROM ${from}`))[0]?.n;
  const validate = async () => {
    const quoted = (names: readonly string[]) => names.map((name) => `"${name}"`).join();
    for (const table of schema.tables) {
      for (const key of table.foreignKeys) {
        const parent = schema.tables.find(({ id }) => id === key.table)!;
        await rows(`ALTER TABLE ${tableName(table)} ADD FOREIGN KEY (${quoted(key.columns)})
                    REFERENCES ${tableName(parent)} (${quoted(key.references)})`);
      }
      for (const { expression } of table.constraints) {
        await rows(`ALTER TABLE ${tableName(table)} ADD CHECK (${expression})`);
      }
    }
  };
  return { losses, count, validate };
}

test('rows respect keys of every shape, cycles included', async () => {
  const { losses, count, validate } = await fill(
    await schemaOf(`
      CREATE SCHEMA "odd ""one""";
      CREATE TYPE side AS ENUM ('left', 'it''s right');
      CREATE TABLE country (code char(2) PRIMARY KEY);
      CREATE TABLE person (id uuid PRIMARY KEY, email varchar(40) UNIQUE, boss uuid REFERENCES person,
        country char(2) NOT NULL REFERENCES country, team int NOT NULL);
      CREATE TABLE team (id serial PRIMARY KEY, captain uuid NOT NULL UNIQUE REFERENCES person);
      ALTER TABLE person ADD FOREIGN KEY (team) REFERENCES team;
      CREATE TABLE capital (country char(2) PRIMARY KEY REFERENCES country);
      CREATE TABLE anthem (id int PRIMARY KEY, country char(2) UNIQUE REFERENCES country);
      CREATE TABLE member (person uuid REFERENCES person, team int REFERENCES team, PRIMARY KEY (person, team));
      CREATE TABLE "odd ""one"""."shoe; size" (person uuid, team int, side side, PRIMARY KEY (person, team, side),
        FOREIGN KEY (person, team) REFERENCES member);
      CREATE TABLE switch (side side, lit boolean, PRIMARY KEY (side, lit));
      CREATE TABLE hen (id int PRIMARY KEY);
      CREATE TABLE egg (id int PRIMARY KEY REFERENCES hen);
      ALTER TABLE hen ADD FOREIGN KEY (id) REFERENCES egg`),
  );
  expect(losses).toEqual([]);
  await validate();
  expect(await count('switch')).toBe(4);
  expect(await count('capital')).toBe(await count('country'));
  expect(await count('anthem')).toBe(await count('member'));
  expect(await count('member')).toBeGreaterThanOrEqual(10_000);
  expect(await count('person WHERE boss IS NULL')).toBeGreaterThan(0);
});

test('rows respect plain checks', async () => {
  const { losses, validate } = await fill(
    await schemaOf(`CREATE TABLE review (
      stars int NOT NULL CHECK (stars BETWEEN 1 AND 5), age smallint CHECK (age >= 18 AND age < 130),
      debt numeric(6, 2) CHECK (debt < 0), size varchar CHECK (size IN ('S', 'M')), note text CHECK (note IS NOT NULL),
      "startsAt" timestamp, "endsAt" timestamp, CHECK ("endsAt" > "startsAt"))`),
  );
  expect(losses).toEqual([]);
  await validate();
});

test('every column type gets values, alone and in an array', async () => {
  const types =
    `smallint|integer|bigint|numeric|numeric(3,2)|numeric(2,2)|real|double precision|money|varchar|varchar(1)
    |varchar(20)|char|char(36)|text|citext|hstore|bytea|bit|bit(12)|varbit(5)|varbit|timetz|time|timestamp(3)|timestamptz
    |date|interval|boolean|point|line|lseg|box|path|polygon|circle|cidr|inet|macaddr|macaddr8|tsvector|tsquery|uuid|xml
    |json|jsonb|jsonpath|int4range|int8range|numrange|tsrange|tstzrange|daterange|int4multirange|datemultirange|cube|ltree`
      .split('|')
      .flatMap((type) => [type.trim(), `${type.trim()}[]`]);
  const { losses, count } = await fill(
    await schemaOf(`CREATE EXTENSION citext; CREATE EXTENSION hstore; CREATE EXTENSION cube; CREATE EXTENSION ltree;
      CREATE TABLE everything (${types.map((type) => `"${type}" ${type} NOT NULL`).join()})`),
  );
  expect(losses).toEqual([]);
  expect(await count('everything')).toBeGreaterThan(1000);
});

test('what cannot be built is named, and sinks nothing else', async () => {
  const schema = await schemaOf(`
    CREATE DOMAIN shape AS text;
    CREATE FUNCTION slugify(text) RETURNS text IMMUTABLE LANGUAGE sql AS 'SELECT lower($1)';
    CREATE TABLE place (id int PRIMARY KEY, name text NOT NULL, area shape,
      slug text GENERATED ALWAYS AS (slugify(name)) STORED);
    CREATE INDEX by_slug ON place (slugify(name));
    CREATE TABLE fine (a int, twice int GENERATED ALWAYS AS (a * 2) STORED);
    CREATE MATERIALIZED VIEW broken AS SELECT slugify(name) FROM place;
    CREATE INDEX ON broken (slugify);
    CREATE MATERIALIZED VIEW huge AS SELECT count(*) FROM place a, place b, place c;
    CREATE VIEW named AS SELECT id, name FROM place;
    CREATE MATERIALIZED VIEW first_named AS SELECT * FROM named WHERE id <= 3`);
  const { losses, count } = await fill(schema);
  expect(losses).toEqual([
    'In the sandbox, "place" has column "area" as text, since the type shape is not available.',
    'In the sandbox, "place" has made-up values in the computed column "slug".',
    'In the sandbox, "place" lacks the index "by_slug": function slugify(text) does not exist.',
    'In the sandbox, "broken" is missing: function slugify(text) does not exist.',
    'In the sandbox, "huge" is empty: it would take too long to fill.',
  ]);
  expect(await count('first_named')).toBe(3);
  expect(await count('fine WHERE twice = a * 2')).toBeGreaterThan(1000);
});

test("a table with PostGIS's types can be read as libraries read it", async () => {
  const { tables, ...rest } = await schemaOf('CREATE TABLE stop (id int PRIMARY KEY, place text)');
  const [id, place] = tables[0].columns;
  const columns = [id, { ...place, type: 'geometry', sqlType: 'geometry(Point,4326)' }];
  const { losses, count } = await fill({ ...rest, tables: [{ ...tables[0], columns }] });
  expect(losses).toEqual([
    expect.stringContaining('the type geometry(Point,4326) is not available'),
  ]);
  const written = `ST_SetSRID(ST_GeomFromGeoJSON('1'), 4326)::geometry`;
  expect(
    await count(`stop WHERE ST_AsGeoJSON(place)::json IS NOT NULL AND place = ${written}`),
  ).toBe(1);
});

test('only the tables that a statement needs are built, and an edit rebuilds them', async () => {
  const tablesAfter = async (ddl: string, sql: string) => {
    const database = await sandbox.open(await schemaOf(ddl));
    await database.include?.([sql]);
    const rows = await database.transaction({ access: 'read-only' }, (session) =>
      session.query<{ name: string }>(
        `SELECT table_name || '.' || column_name AS name FROM information_schema.columns
         WHERE table_schema = 'public' ORDER BY 1`,
      ),
    );
    return rows.map(({ name }) => name);
  };
  const parent = 'CREATE TABLE a (id int PRIMARY KEY);';
  expect(
    await tablesAfter(`${parent} CREATE TABLE b (a int REFERENCES a)`, 'DELETE FROM b'),
  ).toEqual(['b.a']);
  expect(await tablesAfter(`${parent} CREATE TABLE b (a int, c int)`, 'TABLE b')).toEqual([
    'b.a',
    'b.c',
  ]);
  expect(await tablesAfter(parent, 'TABLE b')).toEqual([]);
});

test('a view whose SQL is not known gets made-up rows, and says so', async () => {
  const { analysis } = fixture(`import { PrimaryColumn, ViewColumn, ViewEntity } from 'typeorm';
    @ViewEntity({ synchronize: false }) class Ranks { @PrimaryColumn() id: number; @ViewColumn() rank: number }`);
  const { losses, count } = await fill((await analysis.graph()).schemas[0]);
  expect(losses).toEqual([
    'In the sandbox, "ranks" is a list of 1000 made-up rows: its SQL is not known.',
  ]);
  expect(await count('ranks WHERE id + rank > 0')).toBe(1000);
});
