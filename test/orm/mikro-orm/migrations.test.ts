import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { applyEdits } from '../../../server/edits/text-edits';
import { createDatabase } from '../../support/postgres';
import { messages } from '../../support/query-of';
import { indexOn } from '../project';
import { HIVES, project } from './project';
import { LINES, load, realPackages, start } from './real-mikro-orm';

const migration = (stamp: string, body: string, members = '') => `
//- src/migrations/Migration${stamp}.ts
import { Migration } from '@mikro-orm/migrations';
export class Migration${stamp} extends Migration { ${members}
  override async up(): Promise<void> { ${body} }
}`;

const HIVE = `@Entity() export class Hive { @PrimaryKey() id!: number; @Property() name!: string; }`;
const FIRST = migration(
  '20900101000000',
  'this.addSql(`create table "hive" ("id" serial primary key, "name" varchar(255) not null);`);',
);

const findingsIn = async (text: string) =>
  (await project(text).analysis.findings()).map(({ rule, message }) => `${rule}: ${message}`);

test('what a migration executes comes before what it has added', async () => {
  const second = `this.addSql('create index by_site on hive (site)'); await this.execute('alter table hive add site text default ?', ['it']);`;
  const { schemas, problems } = await project(
    HIVE + migration('20900102000000', second) + FIRST,
  ).analysis.graph();

  expect(problems).toEqual([]);
  expect(schemas[0].tables[0].columns.at(-1)).toMatchObject({
    name: 'site',
    default: "'it'",
    onlyInMigration: true,
  });
  expect(schemas[0].tables[0].indexes.at(-1)).toMatchObject({ name: 'by_site', columns: ['site'] });
});

test("Knex's schema builder in a migration is not passed over in silence", async () => {
  const second = `await this.getKnex().schema.dropTable('hive');`;
  const { problems } = await project(
    HIVE + FIRST + migration('20900102000000', second),
  ).analysis.graph();
  expect(messages(problems)).toEqual([expect.stringContaining('getKnex()')]);
});

test('a property without a migration is reported', async () => {
  expect(await findingsIn(HIVE + FIRST)).toEqual([]);
  expect(await findingsIn(HIVE.replace('}', '@Property() site!: string; }') + FIRST)).toEqual([
    expect.stringMatching(/^missing-migration: .*"site"/),
  ]);
});

test('a concurrent index must leave the transaction', async () => {
  const body = `this.addSql('create index concurrently by_name on hive (name)');`;
  expect(await findingsIn(HIVE + FIRST + migration('20900102000000', body))).toEqual([
    expect.stringContaining('isTransactional()'),
  ]);
  expect(
    await findingsIn(
      HIVE + FIRST + migration('20900102000000', body, 'isTransactional() { return false; }'),
    ),
  ).toEqual([]);
});

describe.each(LINES)('an index that is applied, on %i', (line) => {
  const SCHEMA = `import { defineEntity } from '@mikro-orm/core';
    export const Comb = defineEntity({ name: 'Comb', properties: (p) => ({ id: p.integer().primary(), cellCount: p.integer() }) });`;

  test('is the one that MikroORM then creates, and keeps', async () => {
    const { analysis, root } = project(HIVES + SCHEMA, line);
    const file = `${root}/main.ts`;
    let text = fs.readFileSync(file, 'utf8');
    for (const index of [
      indexOn('harvest', 'plain', ['hive_id', 'grams']),
      indexOn('hive', "odd's", [{ expression: 'lower(name)', descending: true }], {
        where: "name <> ''",
        include: ['id'],
      }),
      indexOn('comb', 'cells', ['cell_count']),
    ]) {
      const [{ id }] = (await analysis.graph()).schemas;
      text = applyEdits(
        text,
        (await analysis.applyIndex({ schemaId: id, index, as: 'decorator' })).edits,
      );
      await analysis.setBuffer(file, text);
    }
    const database = await createDatabase();
    const orm = await start(
      line,
      database.url,
      { entities: Object.values(load(text, await realPackages(line))) },
      () => {},
    );
    const changes = await orm.schema.getUpdateSchemaSQL({ wrap: false });
    await orm.close();

    expect(text).toContain(`@Index({ name: 'plain', properties: ['hive', 'grams'] })`);
    expect(changes).toBe('');
    expect(
      await database.run(
        `SELECT indexdef FROM pg_indexes WHERE indexname IN ('plain', 'odd''s', 'cells') ORDER BY indexname`,
      ),
    ).toEqual(
      [
        'CREATE INDEX cells ON public.comb USING btree (cell_count)',
        `CREATE INDEX "odd's" ON public.hive USING btree (lower((name)::text) DESC) INCLUDE (id) WHERE ((name)::text <> ''::text)`,
        'CREATE INDEX plain ON public.harvest USING btree (hive_id, grams)',
      ].map((indexdef) => ({ indexdef })),
    );
  });
});

test.each([
  ['', 'CREATE INDEX IF', 'allOrNothing: false'],
  [
    'defineConfig({ migrations: { allOrNothing: false } });',
    'CREATE INDEX CONCURRENTLY IF',
    'isTransactional(): boolean',
  ],
])(
  'a migration for an index comes last, and is read back: %s',
  async (options, command, transaction) => {
    const { analysis, write, root } = project(HIVE + options + FIRST);
    const [{ id }] = (await analysis.graph()).schemas;
    const { edits, newFiles } = await analysis.applyIndex({
      schemaId: id,
      index: indexOn('hive', 'by_name', ['name']),
      as: 'migration',
    });
    const [{ file, text }] = newFiles!;

    expect(path.posix.relative(root, file)).toBe(
      'src/migrations/Migration20900101000001_add_by_name.ts',
    );
    expect(text).toContain(command);
    expect(text).toContain(transaction);
    expect(edits.at(-1)?.newText).toContain(`@Index({ name: 'by_name', properties: ['name'] })`);
    await analysis.filesChanged([write(path.posix.relative(root, file), text)]);
    expect((await analysis.graph()).schemas[0].tables[0].indexes.at(-1)).toMatchObject({
      name: 'by_name',
      migration: { file },
    });
  },
);
