import fs from 'node:fs';
import { createRequire } from 'node:module';
import { describe, expect, onTestFinished, test } from 'vitest';
import { schemaToDdl } from '../../server/formats/ddl';
import { findDrift, readCatalog } from '../../server/inspector/find-drift';
import { entityHover } from '../../server/lsp/hover/entity-hover';
import { relationHover } from '../../server/lsp/hover/relation-hover';
import { openServer } from '../../server/postgres/server/open-server';
import { Sandbox } from '../../server/postgres/sandbox/sandbox';
import { run } from '../orm/knex/real-knex';
import { filesOf, fixture, textAt } from '../support/fixture';
import { createDatabase } from '../support/postgres';
import { SANDBOX_CACHE, schemaOf } from '../support/postgres-fixtures';
import { entities, migration, project, sending } from './project';

const require = createRequire(import.meta.url);

const TABLE_API = [
  `const id = { name: 'id', type: 'int', isPrimary: true, isGenerated: true, generationStrategy: 'increment' };
  const shelf = new Table({ name: 'shelf', columns: [id, { name: 'code', type: 'varchar', length: '8', isUnique: true }] });
  await q.createTable(shelf, true);
  await q.createIndex(shelf, new TableIndex({ name: 'brief', columnNames: ['id'] }));
  await q.dropIndex(shelf, 'brief');
  await q.createTable(new Table({
    name: 'book',
    columns: [id, { name: 'shelfId', type: 'int', isNullable: true }, { name: 'title', type: 'varchar', length: '60' },
      { name: 'state', type: 'enum', enum: ['in', 'out'], default: "'in'" }, { name: 'price', type: 'numeric', precision: 6, scale: 2 }],
    indices: [{ columnNames: ['title'] }, { name: 'cheap', columnNames: ['price'], where: 'price < 5' }],
    foreignKeys: [{ columnNames: ['shelfId'], referencedTableName: 'shelf', referencedColumnNames: ['id'] }],
  }));`,
  `const book = await q.getTable('book');
  await q.dropForeignKey(book, book.foreignKeys.find((key) => key.columnNames.includes('shelfId')));
  await q.createForeignKey('book', new TableForeignKey({ columnNames: ['shelfId'], referencedTableName: 'shelf', referencedColumnNames: ['id'], onDelete: 'CASCADE' }));
  for (const name of ['title', 'pages'])
    if (!(await q.hasColumn('book', name))) await q.addColumn('book', new TableColumn({ name, type: 'int', default: 0 }));
  await q.createIndices('book', ['pages', 'shelfId'].map((name) => new TableIndex({ columnNames: [name] })));
  await q.createCheckConstraint('book', new TableCheck({ name: 'has_pages', expression: 'pages >= 0' }));`,
  `await q.renameColumn('book', 'title', 'heading');
  await q.renameColumn('book', 'state', 'whereabouts');
  await q.changeColumn('shelf', 'code', new TableColumn({ name: 'code', type: 'text', isNullable: true }));
  const price = (await q.getTable('book')).findColumnByName('price');
  const dearer = price.clone();
  dearer.precision = 9;
  await q.changeColumn('book', price, dearer);
  await q.dropIndex('book', 'cheap');
  await q.createUniqueConstraint('book', new TableUnique({ columnNames: ['heading', 'pages'] }));
  await q.renameTable('shelf', 'rack');`,
];

const RAW_SQL = [
  sending(
    `CREATE EXTENSION pg_trgm; CREATE SCHEMA audit; CREATE SEQUENCE ticket; CREATE TYPE mood AS ENUM ('up'); CREATE DOMAIN code AS varchar(4)`,
    `CREATE FUNCTION twice(n int) RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT n * 2' -- doubles`,
    `CREATE TABLE a (id int PRIMARY KEY DEFAULT nextval('ticket'), name text, n int, span int4range, m mood, EXCLUDE USING gist (span WITH &&))`,
    `CREATE TABLE audit.log (at date NOT NULL, a_id int REFERENCES a) PARTITION BY RANGE (at)`,
    `CREATE TABLE audit.old PARTITION OF audit.log FOR VALUES FROM (MINVALUE) TO ('2020-01-01')`,
    `CREATE INDEX ON a (twice(n)); CREATE INDEX ON a USING gin (name gin_trgm_ops); CREATE INDEX wide ON a (n DESC) INCLUDE (name)`,
    `CREATE VIEW every (key) AS SELECT * FROM a; CREATE MATERIALIZED VIEW totals AS SELECT n, count(*) FROM a GROUP BY n`,
    `CREATE FUNCTION named(wanted text) RETURNS SETOF a LANGUAGE sql STABLE AS $$ SELECT * FROM a WHERE name = wanted $$`,
    `CREATE FUNCTION pg_temp.one() RETURNS int LANGUAGE sql AS 'SELECT 1'; CREATE TEMP TABLE scratch (n int); CREATE INDEX ON scratch (n); CREATE TABLE copy AS SELECT id, name FROM a`,
  ),
  sending(
    `ALTER TABLE a ADD later int; ALTER TABLE a RENAME n TO number; CREATE UNIQUE INDEX ON totals (n); ALTER TYPE mood ADD VALUE 'down'`,
    `DO $$ DECLARE c text; BEGIN
      IF NOT EXISTS (SELECT 1 FROM pg_indexes WHERE indexname = 'wide') THEN CREATE INDEX never ON a (later); END IF;
      IF EXISTS (SELECT FROM information_schema.columns WHERE table_name = 'a' AND column_name = 'n') THEN DROP TABLE a;
      ELSIF to_regclass('public.b') IS NULL THEN CREATE TABLE b (x int, y int); END IF;
      FOREACH c IN ARRAY ARRAY['x', 'y'] LOOP EXECUTE format('CREATE INDEX %I ON b (%I)', 'b_' || c, c); END LOOP;
      BEGIN ALTER TABLE b ADD x text; EXCEPTION WHEN duplicate_column THEN NULL; END;
    END $$`,
  ),
  `const [{ exists }] = await q.query("SELECT EXISTS (SELECT 1 FROM pg_indexes WHERE indexname = $1)", ['b_x']);
  if (exists) await q.query('DROP INDEX b_x');
  const found = await q.query("SELECT 1 FROM information_schema.columns WHERE table_name = 'b' AND column_name = 'z'");
  async function addZ(): Promise<void> { await q.manager.query('ALTER TABLE b ADD z int UNIQUE'); }
  if (found.length === 0) await addZ();`,
];

const filesFor = (bodies: string[]) => bodies.map((body, at) => migration(at + 1, body)).join('');

async function schemaFor(files: string, version?: string) {
  const { schemas, problems } = await project(files, version).analysis.graph();
  return { ...schemas[0], problems };
}

const indexesOf = ({ tables }) => tables.flatMap(({ indexes }) => indexes.map(({ name }) => name));

test.each([
  ['the Table API', 'typeorm-0.2', TABLE_API],
  ['the Table API', 'typeorm-0.3', TABLE_API],
  ['the Table API', 'typeorm', TABLE_API],
  ['raw SQL', 'typeorm-0.3', RAW_SQL],
])('%s gives the schema that %s builds on a server', async (_, installed, bodies) => {
  const { version } = JSON.parse(fs.readFileSync(`node_modules/${installed}/package.json`, 'utf8'));
  const files = filesFor(bodies);
  const schema = await schemaFor(files, version);
  expect(schema.problems).toEqual([]);

  const database = await createDatabase();
  const library = require(installed);
  const source = new (library.DataSource ?? library.Connection)({
    type: 'postgres',
    url: database.url,
  });
  await (source.initialize ?? source.connect).call(source);
  onTestFinished(() => (source.destroy ?? source.close).call(source));
  for (const [, text] of filesOf(files)) {
    const [Migration] = Object.values<any>(run(text.replace("'typeorm'", `'${installed}'`)));
    const runner = source.createQueryRunner();
    await new Migration().up(runner).finally(() => runner.release());
  }
  const rebuilt = await schemaOf(await createDatabase(schemaToDdl(schema)));
  expect(rebuilt.tables).toEqual((await schemaOf(database)).tables);
});

test('the sandbox plans queries on what only migrations make, and follows their edits', async () => {
  const sandbox = new Sandbox({ cacheFolder: SANDBOX_CACHE });
  onTestFinished(() => sandbox.dispose());
  const planOf = async (files: string, sql: string) => {
    const database = await sandbox.open(await schemaFor(files));
    const losses = await database.include([sql]);
    const rows = await database.transaction({ access: 'read-only' }, (session) =>
      session.query(`EXPLAIN ${sql}`),
    );
    return { losses, plan: JSON.stringify(rows) };
  };
  const files = filesFor(RAW_SQL.slice(0, 1)).replace(', EXCLUDE USING gist (span WITH &&)', '');
  expect(await planOf(files, 'SELECT FROM every WHERE twice(n) = 8')).toEqual({
    losses: [],
    plan: expect.stringContaining('a_twice_idx'),
  });
  expect((await planOf(files, "SELECT FROM named('x')")).losses).toEqual([]);
  expect((await planOf(files, "SELECT FROM audit.log WHERE at < '2019-01-01'")).plan).toMatch(
    /^(?!.*rest of).* on old /,
  );
  expect(
    (await planOf(files.replace('n * 2', 'n + n'), 'SELECT FROM a WHERE twice(id) = 8')).plan,
  ).toContain('(id + id)');
});

test("another library's migrations are not taken for TypeORM's", async () => {
  const { analysis } = fixture(`//- migrations/1.ts
    export class Migration20240101120000 { async up(db) { await db.query('CREATE TABLE a (b int)'); } }`);
  expect(await analysis.graph()).toMatchObject({ schemas: [], problems: [] });
});

describe('beside entities', () => {
  const POST = `@Entity() @Index('by_hand', { synchronize: false }) @Index(['id', 'parent']) export class Post { @PrimaryColumn() id: number; @ManyToOne(() => Post) parent: Post; }`;
  const CREATE = `CREATE TABLE post (id int PRIMARY KEY, "parentId" int)`;
  const unindexed = async (files: string) =>
    (await project(files).analysis.findings()).filter(
      ({ rule }) => rule === 'unindexed-foreign-key',
    );

  test('an index is listed once, as its migration makes it', async () => {
    const body = `await q.query(\`${CREATE};\n CREATE INDEX by_hand ON post (id DESC);\n CREATE INDEX both_keys ON post (id, "parentId");\n CREATE INDEX extra ON post ("parentId")\`)`;
    const { tables } = await schemaFor(entities(POST) + migration(1, body));
    expect(
      tables[0].indexes
        .map(({ name, columns, onlyInMigration }) => [name, columns.join(), onlyInMigration])
        .sort(),
    ).toEqual([
      ['both_keys', 'id,parentId', undefined],
      ['by_hand', 'id', undefined],
      ['extra', 'parentId', true],
      ['post_pkey', 'id', undefined],
    ]);
    expect(textAt(tables[0].indexes.at(-1).migration)).toBe(
      'CREATE INDEX extra ON post ("parentId")',
    );
  });

  test.each([
    [sending('UPDATE post SET id = 1; /* then\n */ CREATE INDEX a ON post ("parentId")')],
    [
      sending('CREATE INDEX a ON public.post (old)') +
        `await q.renameColumn('post', 'old', 'parentId');`,
    ],
    [`await q.createIndex('post', new TableIndex({ columnNames: ['parentId'] }));`],
    [
      `${sending('ALTER TABLE post ADD a int')} if (await q.hasColumn('post', 'parentId')) ${sending('CREATE INDEX a ON post ("parentId")')}`,
    ],
  ])('migrations need not start from an empty database: %s', async (body) => {
    expect(await unindexed(entities(POST) + migration(1, body))).toEqual([]);
  });

  test.each([
    [`await require('indexes').addAll(q);`, 'What addAll() does is left out', 'hint'],
    ['await q.query(`CREATE INDEX a ON post (${require("x").column})`);', 'it depends on', 'hint'],
    ['await q.query(`CREATE INDEX a ON ${require("x").table} (id)`);', 'it depends on', 'hint'],
    [
      `await q.query(require('fs').readFileSync('/etc/hostname', 'utf8'));`,
      'not known to lie in the project',
      'hint',
    ],
    [
      `await q.query(require('fs').readFileSync('package.json', 'utf8'));`,
      'package.json is no SQL script',
      'hint',
    ],
    [
      sending(
        `DO $$ DECLARE r record; BEGIN FOR r IN SELECT 1 LOOP EXECUTE r.sql; END LOOP; END $$`,
      ),
      'rows of its loop',
      'hint',
    ],
    [
      `if (!process.env.FAST) return; ${sending('CREATE INDEX a ON post (id)')}`,
      'Assuming that `process.env.FAST`',
      'hint',
    ],
    [`throw new Error();`, 'it throws', 'hint'],
    [sending('CREATE TABEL other ()'), 'syntax error', 'warning'],
    [
      sending('CREATE INDEX a ON other (id)'),
      'no earlier migration is known to create "other"',
      'warning',
    ],
  ])('%s is a problem with a place, and the rest counts', async (body, message, severity) => {
    const files =
      entities(POST) +
      migration(1, sending(CREATE)) +
      migration(2, body) +
      migration(3, sending('CREATE INDEX last ON post (id)'));
    const schema = await schemaFor(files);
    expect(schema.problems).toMatchObject([
      {
        message: expect.stringContaining(message),
        span: { file: expect.stringMatching(/2\.ts$/) },
      },
    ]);
    expect(indexesOf(schema)).toContain('last');
    expect(await unindexed(files)).toMatchObject([{ severity }]);
  });

  test.each([
    ["migrations: ['dist/migrations/*.js']", ['first']],
    ['migrations: [Other1700000000002]', ['other']],
    ['', ['first', 'other']],
  ])('the options say which migrations count: %s', async (options, expected) => {
    const making = (number: number, index: string, file: string) =>
      migration(number, sending(`CREATE INDEX ${index} ON post (id)`))
        .replace(/migrations\/\d/, file)
        .replace('class M', 'class Other');
    const files =
      entities(`import { Other1700000000002 } from './other/2'; ${POST}`, options) +
      making(1, 'first', 'migrations/1') +
      making(2, 'other', 'other/2') +
      making(3, 'foreign', 'sqlite/3');
    const { tables } = await schemaFor(files);
    expect(
      tables[0].indexes.filter((index) => index.onlyInMigration).map(({ name }) => name),
    ).toEqual(expected);
  });

  test('a hover links to the migration, and says where one may know better', async () => {
    const {
      tables: [table],
      ...schema
    } = await schemaFor(
      entities(POST) +
        migration(
          1,
          `${sending(CREATE, 'ALTER TABLE post ADD rank int', 'CREATE INDEX a ON post (rank)')} await require('more').add(q);`,
        ),
    );
    const referent: any = {
      schema: { ...schema, tables: [table] },
      table,
      entity: schema.entities[0],
    };
    expect(entityHover(referent)).toMatch(
      /Index `a` `\(rank\)` from \[1\]\(file:.*#L5,[^]*Column `rank integer` from/,
    );
    expect(relationHover(referent, referent.entity.relations[0])).toMatch(/Not indexed:.*unless/);
  });

  test('a database that the migrations built has not drifted', async () => {
    const script = `${CREATE}; ALTER TABLE post ADD title varchar; CREATE INDEX folded ON post (lower(title)); CREATE TABLE log (at date)`;
    const schema: any = await schemaFor(
      entities('@Entity() export class Post { @PrimaryColumn() id: number; }') +
        migration(1, sending(script)),
    );
    const server = await openServer((await createDatabase(script)).target);
    expect(
      await server.transaction({ access: 'read-only' }, async (session) =>
        findDrift(schema, await readCatalog(session), session),
      ),
    ).toEqual([]);
  });

  test('they are read after the first graph, and again only when they change', async () => {
    const read = `await q.query(require('fs').readFileSync(new URL('./up.sql', import.meta.url), 'utf8'));`;
    const { analysis, root, write } = project(
      `${entities(POST)}${migration(1, read)}//- migrations/up.sql\n${CREATE}; CREATE INDEX one ON post (id)`,
    );
    const schema = async () => (await analysis.graph()).schemas[0];
    expect(indexesOf((await analysis.firstGraph()).schemas[0])).not.toContain('one');
    const place = (await schema()).tables[0].indexes.at(-1).migration;

    await analysis.setBuffer(
      `${root}/db.ts`,
      filesOf(entities(POST.replace('id: number', 'id: string')))[0][1],
    );
    expect((await schema()).tables[0].indexes.at(-1).migration).toBe(place);
    await analysis.filesChanged([
      write('migrations/up.sql', `${CREATE}; CREATE INDEX two ON post (id)`),
    ]);
    expect(indexesOf(await schema())).toContain('two');
  });
});
