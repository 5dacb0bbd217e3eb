import pg from 'pg';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { applyEdits } from '../../server/edits/text-edits';
import { fixture } from '../support/fixture';
import { createDatabase } from '../support/postgres';
import { entities, migration, project, sending } from './project';

const START = `
  CREATE TYPE mood AS ENUM ('up', 'down'); CREATE TYPE gloom AS ENUM ('down');
  CREATE FUNCTION steady() RETURNS int LANGUAGE sql AS 'SELECT 1';
  CREATE FUNCTION opaque() RETURNS int LANGUAGE plpgsql AS 'BEGIN RETURN 1; END';
  CREATE TABLE other (id int PRIMARY KEY);
  CREATE TABLE t (id int NOT NULL, n int, big bigint, v varchar(10), s text, d numeric(6,2), at timestamp(3), list varchar(10)[], m mood,
    proven int CHECK (proven IS NOT NULL), checked varchar(10) CHECK (checked <> ''), folded varchar(10), net cidr, c char(4));
  CREATE UNIQUE INDEX ready ON t (id); CREATE INDEX ON t (v); CREATE INDEX ON t (lower(folded));
  ALTER TABLE t ADD CONSTRAINT pending CHECK (n > 0) NOT VALID`;
const ROWS = `INSERT INTO other VALUES (1), (2);
  INSERT INTO t SELECT n, n, 1e12, '1234567', '1234567', 1234.56, '2020-01-01 10:00', '{a}', 'up', n, 'a', 'a', '10.0.0.0/8', 'a' FROM generate_series(1, 2) n`;

async function judge(body: string, { start = START, members = '', others = '' } = {}) {
  const { analysis } = project(others + migration(1, sending(start)) + migration(2, body, members));
  expect((await analysis.graph()).problems).toEqual([]);
  return (await analysis.findings()).filter(({ rule }) => rule.startsWith('migration-'));
}

const verdicts = (findings) =>
  findings.map(({ rule, severity }) => `${severity} ${rule.replace('migration-', '')}`);

describe('on a server', () => {
  let client: pg.Client;
  beforeAll(async () => {
    client = new pg.Client({ connectionString: (await createDatabase(START, ROWS)).url });
    await client.connect();
  });
  afterAll(() => client.end());

  /** What the statements do to `t`, in a transaction that is rolled back. */
  async function observe(statements: string[]) {
    const look = async () =>
      (
        await client.query(`SELECT pg_relation_filenode('t') AS file, pg_stat_get_xact_numscans('t'::regclass)::int AS scans,
          ARRAY(SELECT mode FROM pg_locks WHERE relation = 't'::regclass AND pid = pg_backend_pid()) AS locks`)
      ).rows[0];
    await client.query('BEGIN');
    try {
      const before = await look();
      for (const sql of statements) await client.query(sql);
      const { file, scans, locks } = await look();
      const rewrites = file !== before.file;
      const blocks =
        (rewrites || scans > before.scans) &&
        locks.some((mode) => /^(?:Share|ShareRowExclusive|AccessExclusive)Lock/.test(mode));
      return { blocks, rewrites, blocksReads: blocks && locks.includes('AccessExclusiveLock') };
    } finally {
      await client.query('ROLLBACK');
    }
  }

  const statementsOf = (text: string) =>
    text
      .split('; ')
      .map((sql) =>
        /^(?:ADD|ALTER|DROP|SET|RENAME|VALIDATE) /.test(sql) ? `ALTER TABLE t ${sql}` : sql,
      );

  test.each([
    'CREATE INDEX ON t (n)',
    'CREATE INDEX IF NOT EXISTS ready ON t (id)',
    'REINDEX INDEX ready',
    'CLUSTER t USING ready',
    'SET UNLOGGED',
    'RENAME n TO number',
    'ADD x int',
    'ADD x timestamptz NOT NULL DEFAULT now()',
    'ADD x float DEFAULT random()',
    'ADD x int DEFAULT steady()',
    'ADD x int DEFAULT opaque()',
    'ADD x serial',
    'ADD x int GENERATED ALWAYS AS IDENTITY',
    'ADD x int GENERATED ALWAYS AS (n * 2) STORED',
    'ADD x int UNIQUE',
    'ADD x int CHECK (x > 0)',
    'ADD x int REFERENCES other',
    'ADD x int DEFAULT 1 REFERENCES other',
    'ADD CHECK (n > 0)',
    'ADD CHECK (n > 0) NOT VALID',
    'ADD FOREIGN KEY (n) REFERENCES other',
    'ADD FOREIGN KEY (n) REFERENCES other NOT VALID',
    'ADD UNIQUE (n)',
    'ADD PRIMARY KEY USING INDEX ready',
    'ADD EXCLUDE (n WITH =)',
    'VALIDATE CONSTRAINT pending',
    'ADD x int; VALIDATE CONSTRAINT pending',
    'ALTER n SET DEFAULT 1',
    'ALTER n SET NOT NULL',
    'ALTER id SET NOT NULL',
    'ALTER proven SET NOT NULL',
    'ALTER n TYPE bigint',
    'ALTER big TYPE int8',
    'ALTER big TYPE bigint USING big + 1',
    'ALTER v TYPE varchar(20)',
    'ALTER v TYPE varchar(20) USING v::varchar(20)',
    'ALTER v TYPE varchar(20) USING v::text',
    'ALTER v TYPE varchar(8)',
    'ALTER v TYPE text',
    'ALTER s TYPE varchar',
    'ALTER s TYPE varchar(20)',
    'ALTER c TYPE char(8)',
    'ALTER list TYPE varchar(20)[]',
    'ALTER d TYPE numeric(8,2)',
    'ALTER d TYPE numeric(8,3)',
    'ALTER d TYPE numeric',
    'ALTER at TYPE timestamp',
    'ALTER at TYPE timestamp(0)',
    'ALTER net TYPE inet',
    'ALTER m TYPE text',
    'ALTER checked TYPE text',
    'ALTER folded TYPE varchar(20)',
  ])('the locks and rewrites of %s are as claimed', async (text) => {
    const statements = statementsOf(text);
    const found = (await judge(sending(...statements))).find(
      ({ rule }) => rule === 'migration-blocks-writes',
    );
    const { blocks, rewrites, blocksReads } = await observe(statements);
    expect({
      blocks: found !== undefined,
      rewrites: /rewrites/.test(found?.message ?? ''),
    }).toEqual({ blocks, rewrites });
    if (/reads and writes/i.test(found?.message ?? '')) expect(blocksReads).toBe(true);
  });

  test('a time zone decides whether a timestamp is rewritten', async () => {
    const change = 'ALTER TABLE t ALTER at TYPE timestamptz';
    expect(verdicts(await judge(sending(change)))).toEqual(['hint blocks-writes']);
    expect(await observe(["SET LOCAL TIME ZONE 'UTC'", change])).toMatchObject({ rewrites: false });
    expect(await observe(["SET LOCAL TIME ZONE 'Europe/Oslo'", change])).toMatchObject({
      rewrites: true,
    });
  });

  test.each([
    'ADD x int NOT NULL',
    'ADD x int NOT NULL DEFAULT NULL',
    'ADD x int NOT NULL DEFAULT 0',
    'ADD x serial NOT NULL',
    'TRUNCATE t; ADD x int NOT NULL',
    'ADD x int; ALTER x SET NOT NULL',
    'ADD x int; ALTER x SET DEFAULT 1; ALTER x SET NOT NULL',
    'ADD x int; UPDATE t SET x = 1; ALTER x SET NOT NULL',
    'ADD x int DEFAULT 1; ALTER x SET NOT NULL',
    'ADD x int DEFAULT 1 UNIQUE',
    'ADD x int DEFAULT 1; CREATE UNIQUE INDEX ON t (x)',
    'ADD x int DEFAULT 1; ADD UNIQUE (x, id)',
    'ADD x int DEFAULT 1; UPDATE t SET x = id; ADD UNIQUE (x)',
    'ADD x int; ADD UNIQUE (x)',
    'ALTER v TYPE varchar(3)',
    'ALTER v TYPE varchar(3) USING v::varchar(3)',
    'ALTER big TYPE int',
    'ALTER d TYPE numeric(4,2)',
    'ALTER s TYPE int',
    'ALTER s TYPE int USING s::int',
    'ALTER m TYPE gloom USING m::text::gloom',
    "UPDATE t SET m = 'down'; ALTER m TYPE gloom USING m::text::gloom",
  ])('%s fails on rows or not, as claimed', async (text) => {
    const statements = statementsOf(text);
    const claimed = (await judge(sending(...statements))).some(
      ({ rule }) => rule === 'migration-fails-on-rows',
    );
    expect(claimed).toBe(
      await observe(statements).then(
        () => false,
        () => true,
      ),
    );
  });

  test.each([
    [sending('ALTER TABLE t DROP s', "ALTER TABLE t ADD s varchar(120) NOT NULL DEFAULT ''"), 's'],
    [sending('ALTER TABLE t DROP s', 'ALTER TABLE t ADD s int'), 's'],
    [sending('ALTER TABLE t DROP s, ADD s bigint'), 's'],
    [sending('ALTER TABLE t DROP s', 'ALTER TABLE t ADD title text NOT NULL'), 'title'],
    [
      `await q.changeColumn('t', 's', new TableColumn({ name: 's', type: 'varchar', length: '9' }));`,
      's',
    ],
  ])('the fix of %s keeps the values', async (body, column) => {
    const [{ fix, severity }] = (await judge(body)).filter(
      ({ rule }) => rule === 'migration-loses-data',
    );
    expect(severity).toBe('warning');
    const fixed = applyEdits(migration(2, body).replace(/^.*\n/, ''), fix.edits);
    const [[, sql], ...others] = fixed.matchAll(/await q\.\w+\(['`](.*)['`]\);/g);
    expect(others).toEqual([]);
    const results: any = await client.query(
      `BEGIN; ${sql}; SELECT ${column}::text AS value FROM t LIMIT 1; ROLLBACK`,
    );
    expect(results.at(-2).rows).toEqual([{ value: '1234567' }]);
  });
});

const MAPPED = entities(
  '@Entity() export class T { @PrimaryColumn() id: number; @Column() s: string; }',
);

test.each([
  [['ALTER TABLE t DROP s'], 'warning'],
  [['ALTER TABLE t DROP net'], 'hint'],
  [['DROP TABLE t'], 'warning'],
  [['DROP TABLE other'], 'hint'],
  [['DROP TYPE mood CASCADE'], 'warning'],
  [['ALTER TABLE t ALTER at TYPE date'], 'warning'],
  [['ALTER TABLE t ALTER s TYPE varchar(3) USING s::varchar(3)'], 'warning'],
  [['ALTER TABLE t ADD x text', 'UPDATE t SET x = s', 'ALTER TABLE t DROP s'], undefined],
  [['ALTER TABLE t ADD x text', 'ALTER TABLE t DROP x'], undefined],
  [['CREATE TABLE x (a int)', 'ALTER TABLE x DROP a', 'DROP TABLE x'], undefined],
])('%s loses data: %s', async (statements, severity) => {
  const findings = await judge(sending(...statements), { others: MAPPED });
  expect(findings.find(({ rule }) => rule === 'migration-loses-data')?.severity).toBe(severity);
});

test.each([
  ['an index goes with the column', sending('ALTER TABLE t DROP v', 'ALTER TABLE t ADD v text')],
  ['no cast exists', sending('ALTER TABLE t DROP at', 'ALTER TABLE t ADD at int')],
  [
    'a loop sends it',
    "for (const c of ['s', 'c']) { await q.query(`ALTER TABLE t DROP ${c}`); await q.query(`ALTER TABLE t ADD ${c} varchar`); }",
  ],
])('there is no fix where %s', async (_, body) => {
  const [finding] = await judge(body);
  expect([finding.rule, finding.fix]).toEqual(['migration-loses-data', undefined]);
});

test('rows that a repository moves may be put in order', async () => {
  const fill = "await q.manager.update('t', {}, { x: 1 });";
  const body =
    sending('ALTER TABLE t ADD x int') + fill + sending('ALTER TABLE t ALTER x SET NOT NULL');
  expect(verdicts(await judge(body))).toEqual(['warning blocks-writes']);
});

const CONCURRENT = 'CREATE INDEX CONCURRENTLY a ON t (n)';
const EACH = entities('', "migrationsTransactionMode: 'each'");
const OWN = 'transaction = false;';

test.each([
  [sending(CONCURRENT), {}, /migrationsTransactionMode: 'each'.*transaction = false/],
  [sending(CONCURRENT), { others: EACH }, /set `transaction = false`/],
  [sending(CONCURRENT), { others: EACH, members: OWN }, undefined],
  [sending(CONCURRENT), { others: entities('', "migrationsTransactionMode: 'none'") }, undefined],
  [sending(CONCURRENT), { members: OWN }, undefined],
  [sending(CONCURRENT), { others: entities(''), members: OWN }, /migrationsTransactionMode/],
  [`await q.commitTransaction(); ${sending(CONCURRENT)}`, {}, undefined],
  [sending(`${CONCURRENT}; SELECT 1`), { members: OWN }, /by itself/],
  [sending('DROP INDEX CONCURRENTLY ready'), {}, /inside a transaction/],
  [
    sending(CONCURRENT),
    { members: OWN, start: 'CREATE TABLE t (n int) PARTITION BY LIST (n)' },
    /partitioned/,
  ],
])('%s with %j is refused: %s', async (body, options, message) => {
  const expected = message ? [{ severity: 'error', message: expect.stringMatching(message) }] : [];
  expect(await judge(body, options)).toMatchObject(expected);
});

test("Knex's migrations are judged too", async () => {
  const { analysis } = fixture(`
    //- package.json
    { "dependencies": { "knex": "3" } }
    //- migrations/1.js
    exports.up = (knex) => knex.schema.createTable('t', (t) => { t.increments(); t.string('a'); });
    //- migrations/2.js
    exports.up = async (knex) => {
      await knex.schema.alterTable('t', (t) => {
        t.integer('b').notNullable();
        t.string('a', 300).alter();
        t.integer('c');
      });
      await knex('t').update({ c: 1 });
      await knex.schema.alterTable('t', (t) => t.dropNullable('c'));
      await knex.raw('CREATE INDEX CONCURRENTLY ON t (a)');
    };`);
  const findings = await analysis.findings();
  expect(verdicts(findings)).toEqual([
    'warning fails-on-rows',
    'warning blocks-writes',
    'error blocks-writes',
  ]);
  expect(findings.map(({ span }) => span.start.line)).toEqual([3, 8, 9]);
});

describe('missing-migration', () => {
  const POST = `@Entity() export class Post { @PrimaryColumn() id: number; @Index() @Column({ length: 9 }) title: string;
    @Column({ type: 'enum', enum: ['a', 'b'] }) kind: string; @ManyToOne(() => Post) parent: Post; }`;
  const MADE = `CREATE TYPE k AS ENUM ('a', 'b');
    CREATE TABLE post (id int PRIMARY KEY, title varchar(9) NOT NULL, kind k NOT NULL, "parentId" int REFERENCES post); CREATE INDEX ON post (title)`;
  const missing = async (files: string) =>
    (await project(files).analysis.findings())
      .filter(({ rule }) => rule === 'missing-migration')
      .map(({ severity, message }) => `${severity}: ${message}`);

  test.each([
    ['', '', undefined],
    ['varchar(9)', 'varchar(5)', /^warning: .*varying\(9\) in the entity/],
    ['varchar(9)', 'text', /^hint/],
    ['id int', 'id bigint', /^hint: .* leave it bigint/],
    ['id int', 'id uuid', /^warning: .* leave it uuid/],
    ['int REFERENCES', 'int NOT NULL REFERENCES', /^hint: .* leave it NOT NULL/],
    [", 'b'", '', /^warning: No migration adds 'b'/],
    [', kind k NOT NULL', '', /^warning: No migration adds the column "post"."kind"/],
    ['k NOT NULL', 'k', /^hint: .* leave it nullable/],
    [' REFERENCES post', '', /^warning: .* foreign key \(parentId\)/],
    ['CREATE INDEX ON post (title)', '', /^warning: .* index on \(title\)/],
    ['CREATE INDEX ON post (title)', 'ALTER TABLE older ADD a int', undefined],
  ])('with %j as %j', async (from, to, expected) => {
    const found = await missing(entities(POST) + migration(1, sending(MADE.replace(from, to))));
    expect(found).toEqual(expected ? [expect.stringMatching(expected)] : []);
  });

  test.each([
    ['@Entity()', '', '', ['warning']],
    ['@Entity({ synchronize: false })', '', '', []],
    ['@Entity()', 'synchronize: true', '', []],
    ['@Entity()', '', "await require('more').tables(q);", ['hint']],
  ])('a table of %s with %j %s', async (decorator, options, more, expected) => {
    const tag = `${decorator} export class Tag { @PrimaryColumn() id: number; }`;
    const found = await missing(
      entities(`${POST}\n${tag}`, options) + migration(1, sending(MADE) + more),
    );
    expect(found.map((line) => line.split(':')[0])).toEqual(expected);
  });

  test('it is quiet without migrations', async () => {
    expect(await missing(entities(POST))).toEqual([]);
  });
});
