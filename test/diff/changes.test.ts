import fs from 'node:fs';
import path from 'node:path';
import { format } from 'prettier';
import { afterAll, describe, expect, test } from 'vitest';
import { compareCode } from '../../server/diff/compare-code';
import { summarize } from '../../server/diff/summary';
import { createInspector } from '../../server/inspector/create-inspector';
import { REPOSITORY, runCli } from '../cli/run-cli';
import { createDatabase } from '../support/postgres';
import { ENTITIES, repository, SERVICE } from './repository';

const inspector = createInspector({
  cacheFolder: path.join(REPOSITORY, 'node_modules/.cache/orm-lens-cli'),
});
afterAll(() => inspector.dispose());

async function diff({ root, base }, target = { kind: 'sandbox' }) {
  const changes = await compareCode(base, { roots: [root], trusted: false });
  const report = await inspector.compare({ changes, target });
  const listed = report.queries.map(
    ({ site, change, regressed }) => `${regressed ? 'regressed' : change} ${site.title}`,
  );
  return { ...report, listed, suspects: changes.suspects.map(({ site }) => site.title) };
}

const NOTHING = { schema: [], queries: [], findings: [], problems: [] };
const N_PLUS_ONE = `  async names() {
    for (const purchase of await this.db.getRepository(Purchase).find({ take: 50 }))
      await this.db.getRepository(Customer).findOneBy({ name: purchase.note });
  }
  search(`;

describe('a query keeps its identity', () => {
  test.each([
    ['a comment', (repo) => repo.edit('src/shop.ts', 'export class', '// Sells.\n\nexport class')],
    ['a renamed method', (repo) => repo.edit('src/shop.ts', 'byReference(', 'lookUp(')],
    ['a renamed parameter', (repo) => repo.edit('src/shop.ts', /newest/g, 'isRecent')],
    [
      'a renamed file, in a folder that is gone',
      ({ root }) => fs.renameSync(`${root}/src`, `${root}/app`),
    ],
    [
      'another layout of the code and of its SQL',
      async (repo) => {
        const text = repo
          .read('src/shop.ts')
          .replace(/'SELECT.*1'/, () => '`select note\n -- one\n from purchase where id=$1;`');
        repo.write('src/shop.ts', await format(text, { parser: 'typescript', printWidth: 30 }));
      },
    ],
    [
      'a move to another class',
      (repo) => {
        const [moved] = /^ {2}async names[^]*?\n {2}}\n/m.exec(repo.read('src/shop.ts'));
        repo.edit('src/shop.ts', moved, '');
        repo.write(
          'src/names.ts',
          `${SERVICE.split('  byReference')[0].replace('Shop', 'Names')}${moved}}`,
        );
      },
    ],
  ])('after %s', async (_, change) => {
    const service = SERVICE.replace('  search(', N_PLUS_ONE);
    const repo = repository({ 'src/entities.ts': ENTITIES, 'src/shop.ts': service });
    await change(repo);
    expect(await diff(repo)).toMatchObject({ ...NOTHING, suspects: [] });
  });

  test('when it is edited in a file that was renamed', async () => {
    const repo = repository();
    repo.edit('src/shop.ts', 'findBy({ reference })', 'findBy({ note: reference })');
    repo.git('mv', 'src/shop.ts', 'src/store.ts');
    const { listed, queries } = await diff(repo);
    expect(listed).toEqual(['regressed Shop.byReference: findBy']);
    expect(queries[0].site.span.file).toBe(`${repo.root}/src/store.ts`);
  });

  test('when a namesake is put before it', async () => {
    const repo = repository();
    repo.edit(
      'src/shop.ts',
      'customer(id: number) {',
      `async customer(id: number) {
      await this.db.getRepository(Purchase).findOneBy({ id });`,
    );
    const { listed, queries } = await diff(repo);
    expect(listed).toEqual(['added Shop.customer: findOneBy']);
    expect(queries[0].after.statements[0].sql).toContain('FROM "purchase"');
  });
});

test('a removed index regresses only the query that used it, and is advised again', async () => {
  const repo = repository();
  repo.edit('src/entities.ts', '@Index() @Column() reference', '@Column() reference');
  const { schema, listed, suspects, queries } = await diff(repo);
  expect(schema).toMatchObject([{ change: 'removed', subject: 'index', table: 'purchase' }]);
  expect(suspects).toEqual(['Shop.byReference: findBy']);
  expect(listed).toEqual(['regressed Shop.byReference: findBy']);
  expect(queries[0]).toMatchObject({
    isSameSql: true,
    before: { scans: ['an index scan of "purchase"'] },
    after: { scans: ['a full scan of "purchase"'] },
    advice: { suggestions: [{ sql: expect.stringContaining('("reference")') }] },
  });
});

test('an index that keeps its name and changes its columns is two indexes', async () => {
  const named = (column) =>
    ENTITIES.replace('@Index() @Column() ref', '@Column() ref').replace(
      '@Entity() export class Purchase',
      `@Index('hot', ['${column}']) $&`,
    );
  const repo = repository({ 'src/entities.ts': named('reference'), 'src/shop.ts': SERVICE });
  repo.write('src/entities.ts', named('note'));
  const { schema, listed } = await diff(repo);
  expect(schema.map(({ message }) => message)).toEqual([
    'Index "hot" of "purchase" changes from (reference) to (note).',
  ]);
  expect(listed).toEqual(['regressed Shop.byReference: findBy']);
});

test("on a snapshot, each side lacks the server's indexes that its code has dropped", async () => {
  const database = await createDatabase(
    `CREATE TABLE purchase (id integer PRIMARY KEY, reference varchar, note varchar, "customerId" integer);
     INSERT INTO purchase SELECT n, 'r' || n, 'n' || n, n % 900 FROM generate_series(1, 60000) n;
     CREATE INDEX named_by_hand ON purchase (reference);`,
    'VACUUM ANALYZE',
  );
  const service = SERVICE.replace('WHERE id = $1', 'WHERE note = $$1');
  const repo = repository({ 'src/entities.ts': ENTITIES, 'src/shop.ts': service });
  const file = `${repo.root}/production.snapshot`;
  await runCli(['snapshot', '--db', database.url, '--out', file]);
  repo.edit('src/entities.ts', '@Index() @Column() reference', '@Column() reference');
  repo.edit('src/entities.ts', '@Column() note', '@Index() @Column() note');
  const { queries, listed, source } = await diff(repo, { kind: 'snapshot', file });
  expect(source.kind).toBe('snapshot');
  expect(listed).toEqual(['regressed Shop.byReference: findBy', 'changed Shop.notes: query']);
  expect(queries[0].advice.suggestions).toMatchObject([
    { index: { keys: [{ column: 'reference' }] } },
  ]);
  expect(queries[1].after.cost * 10).toBeLessThan(queries[1].before.cost);
});

test('an eager relation changes a query in a file that nobody touched', async () => {
  const repo = repository();
  repo.edit('src/entities.ts', 'purchase.customer)', 'purchase.customer, { eager: true })');
  const { schema, queries } = await diff(repo);
  expect(schema).toEqual([]);
  expect(queries).toMatchObject([
    { change: 'changed', site: { title: 'Shop.customer: findOneBy' }, isEdited: false },
  ]);
  expect(queries[0].after.statements.at(-1).sql).toContain('LEFT JOIN "purchase"');
});

test('a change in another branch than the default is found, with its switch', async () => {
  const repo = repository();
  repo.edit('src/shop.ts', "'p.id = :id'", "'p.id + 0 = :id'");
  expect((await diff(repo)).queries).toMatchObject([
    { regressed: true, flipped: [['newest', false]] },
  ]);
});

test('branches are paired by the choices that lead to them, also where all of their SQL changes', async () => {
  const either = `  either(id?: number, note?: string) {
    if ((!id && !note) || (id && note)) throw new Error('Give one.');
    return this.db.getRepository(Purchase).findOne({ where: id ? { id } : { note } });
  }
  search(`;
  const repo = repository({
    'src/entities.ts': ENTITIES,
    'src/shop.ts': SERVICE.replace('  search(', either),
  });
  repo.edit('src/entities.ts', '@Column() note', '@Column() paid!: boolean; @Column() note');
  expect((await diff(repo)).listed).toContain('changed Shop.either: findOne');
});

test('an enum is told by what it gains and loses', async () => {
  const withStates = (states) =>
    ENTITIES.replace('@Column() note', `@Column({ type: 'enum', enum: ${states} }) note`);
  const repo = repository({ 'src/entities.ts': withStates("['a', 'b', 'c']") });
  repo.write('src/entities.ts', withStates("['a', 'c', 'd']"));
  expect((await diff(repo)).schema.map(({ message }) => message)).toEqual([
    'Column "note" of "purchase" gains "d", and loses "b".',
  ]);
});

test('a new column is no noise: the costs of both sides come from the same rows', async () => {
  const repo = repository();
  repo.edit(
    'src/entities.ts',
    '@Column() note',
    "@Index({ unique: true }) @Column('text') memo!: string; @Column() note",
  );
  const { queries } = await diff(repo);
  expect(queries.map(({ site }) => site.title).sort()).toEqual([
    'Shop.byReference: findBy',
    'Shop.search: getMany',
  ]);
  for (const { before, after } of queries) expect(after.cost).toBe(before.cost);
});

test('raw SQL that names a dropped column now fails', async () => {
  const repo = repository();
  repo.edit('src/entities.ts', '@Column() note!: string;', '');
  const report = await diff(repo);
  const notes = report.queries.find(({ site }) => site.title === 'Shop.notes: query');
  expect(notes.after.error).toContain('column "note" does not exist');
  expect(summarize(report)).toMatchObject({ level: 'bad', headline: '1 query now fails' });
});

test('incomplete SQL gets no cost, and the verdict says so', async () => {
  const repo = repository();
  repo.edit(
    'src/shop.ts',
    'return query.getMany',
    "(await import('elsewhere')).scope(query);\nreturn query.getMany",
  );
  repo.edit('src/shop.ts', '  search(', '  async search(');
  const report = await diff(repo);
  expect(report.queries).toMatchObject([{ regressed: false, after: { complete: false } }]);
  expect(summarize(report).headline).toBe('1 query could not be judged');
});

test('an incomplete query that a removed index may bear on is named', async () => {
  const service = SERVICE.replace(
    'return query.getMany',
    "require('elsewhere').scope(query.andWhere('p.reference > :id'));\n$&",
  );
  const repo = repository({
    'src/entities.ts': ENTITIES,
    'src/shop.ts': service.replace('{ reference }', '{ id: 1 }'),
  });
  repo.edit('src/entities.ts', '@Index() @Column() reference', '@Column() reference');
  const report = await diff(repo);
  expect(report.queries).toEqual([]);
  expect(report.problems).toMatchObject([
    { message: expect.stringContaining('Shop.search: getMany') },
  ]);
  expect(summarize(report).level).toBe('doubtful');
});

test('only new findings are listed, those on a new migration too', async () => {
  const migration = (time, sql) => `export class Step${time} {
    async up(runner: import('typeorm').QueryRunner) { await runner.query('${sql}'); }
    async down() {} }`;
  const repo = repository({
    'src/entities.ts': ENTITIES,
    'src/shop.ts': SERVICE,
    'src/migrations/1700000000000-a.ts': migration(
      1700000000000,
      'CREATE TABLE log (id int, old text)',
    ),
  });
  repo.edit('src/shop.ts', '  search(', N_PLUS_ONE);
  repo.write(
    'src/migrations/1700000000001-b.ts',
    migration(1700000000001, 'CREATE INDEX ON log (old)'),
  );
  const { findings, schema } = await diff(repo);
  expect(findings.map(({ rule }) => rule).sort()).toEqual([
    'migration-blocks-writes',
    'n-plus-one',
  ]);
  expect(schema).toMatchObject([{ change: 'added', subject: 'index', table: 'log' }]);
});

test('a package beside the folder is read at the base too, and ignored files are shared', async () => {
  const repo = repository({
    '.gitignore': 'generated.ts',
    'shared/column.ts': "export const COLUMN = 'reference';",
    'api/generated.ts': "export const TABLE = 'purchase';",
    'api/entities.ts': ENTITIES,
    'api/find.ts': `import { DataSource } from 'typeorm';
      import { COLUMN } from '../shared/column';
      import { TABLE } from './generated';
      export const find = (db: DataSource, text: string) => db.query(\`SELECT id FROM \${TABLE} WHERE \${COLUMN} = $1\`, [text]);`,
  });
  repo.edit('shared/column.ts', 'reference', 'note');
  expect((await diff({ ...repo, root: `${repo.root}/api` })).listed).toEqual([
    'regressed find: query',
  ]);
});
