import { expect, onTestFinished, test } from 'vitest';
import { applyIndex } from '../../server/edits/apply-index';
import { loadAdapters } from '../../server/orm/adapters';
import { createDatabase, type TestDatabase } from '../support/postgres';
import { schemaOf } from '../support/postgres-fixtures';
import { createProject, indexOn } from './project';

const ENTITIES = `
import { ChildEntity, Column, Entity, EntitySchema, JoinColumn, ManyToOne, PrimaryColumn, TableInheritance } from 'typeorm';

abstract class Base {
  @PrimaryColumn() id!: number;
  @Column({ name: 'created_at' }) createdAt!: Date;
}
@Entity('country') export class Country extends Base {}
@Entity('shelf') export class Shelf {
  @PrimaryColumn() aisle!: number;
  @PrimaryColumn() level!: number;
}
class Address {
  @Column() city!: string;
}
class Origin {
  @ManyToOne(() => Country) @JoinColumn({ name: 'land' }) country!: Country;
}
@Entity('shop') export class Shop extends Base {
  @Column(() => Address) address!: Address;
  @Column(() => Origin, { prefix: false }) origin!: Origin;
  @Column('text', { array: true }) tags!: string[];
  @Column('tsrange') hours!: string;
}
@Entity('item') @TableInheritance({ column: { type: 'varchar', name: 'kind' } })
export class Item extends Base {
  @ManyToOne(() => Shop) @JoinColumn({ name: 'shop_ref' }) shop!: Shop;
  @ManyToOne(() => Shelf) shelf!: Shelf;
  @Column() countryId!: number;
  @ManyToOne(() => Country) country!: Country;
}
@ChildEntity() export class Book extends Item { @Column() isbn!: string; }
@ChildEntity() export class Film extends Item { @Column() minutes!: number; }
@Entity('draft') export class Draft extends Base { @Column() title!: string; }
@Entity('archived_draft') export class ArchivedDraft extends Draft {}
export const Note = new EntitySchema<{ id: number; text: string }>({
  name: 'note',
  columns: { id: { type: Number, primary: true }, text: { type: String, name: 'body' } },
});
`;

const HOSTILE = '`${process.exit(1)}` \\ */ \'"; DROP TABLE shop; -- ? \n\u2028';
const HOSTILE_TEST = `<> E'${HOSTILE.replace(/['\\]/g, '$&$&')}'`;

/** Each index, and how Postgres prints it from `USING` on. */
const DECLARED = [
  [indexOn('item', 'relation', ['shop_ref', 'created_at']), 'btree (shop_ref, created_at)'],
  [indexOn('item', 'shared', ['countryId']), 'btree ("countryId")'],
  [
    indexOn('item', 'composite', ['shelfAisle', 'shelfLevel']),
    'btree ("shelfAisle", "shelfLevel")',
  ],
  [indexOn('item', 'half', ['shelfLevel']), 'btree ("shelfLevel")'],
  [indexOn('item', 'child', ['isbn', 'created_at']), 'btree (isbn, created_at)'],
  [indexOn('item', 'discriminator', ['kind', 'created_at']), 'btree (kind, created_at)'],
  [indexOn('shop', 'embedded', ['addressCity']), 'btree ("addressCity")'],
  [indexOn('shop', 'embedded_relation', ['land']), 'btree (land)'],
  [indexOn('note', 'partial', ['body'], { where: `body ${HOSTILE_TEST}` }), 'btree (body) WHERE'],
  [indexOn('note', 'second', ['body', 'id']), 'btree (body, id)'],
] as const;

const MIGRATED = [
  [indexOn('shop', 'gist', ['hours'], { method: 'gist' }), 'gist (hours)'],
  [indexOn('item', 'plain', ['minutes']), 'btree (minutes)'],
  [indexOn('shop', 'gin', ['tags'], { method: 'gin' }), 'gin (tags)'],
  [indexOn('draft', 'inherited', ['id', 'title']), 'btree (id, title)'],
  [indexOn('note', HOSTILE, [{ column: 'id', descending: true }]), 'btree (id DESC)'],
  [
    indexOn('item', 'trigram', [{ expression: 'lower(isbn)', operatorClass: 'gin_trgm_ops' }], {
      method: 'gin',
      extension: 'pg_trgm',
    }),
    'gin (lower((isbn)::text) gin_trgm_ops)',
  ],
] as const;

async function indexesOf(database: TestDatabase) {
  const rows = await database.run<{ indexname: string; indexdef: string }>(
    "SELECT indexname, indexdef FROM pg_indexes WHERE schemaname = 'public'",
  );
  return Object.fromEntries(rows.map(({ indexname, indexdef }) => [indexname, indexdef]));
}

function expected(indexes: typeof DECLARED | typeof MIGRATED) {
  return Object.fromEntries(
    indexes.map(([{ name, table }, body]) => [
      name,
      expect.stringContaining(`ON public.${table} USING ${body}`),
    ]),
  );
}

test.each(['typeorm', 'typeorm-0.3', 'typeorm-0.2'])(
  '%s compiles the edits, creates their indexes, and runs their migrations up and down',
  async (installed) => {
    const project = createProject({ 'src/entities.ts': ENTITIES }, installed);
    const database = await createDatabase();
    // The three versions share one global store of decorators.
    Reflect.deleteProperty(globalThis, 'typeormMetadataArgsStorage');
    const typeorm = project.require('typeorm');
    const connect = async (migrationFiles: string[]) => {
      expect(project.compile()).toEqual([]);
      const load = (file: string) => {
        delete project.require.cache[project.require.resolve(file)];
        return Object.values(project.require(file));
      };
      const connection = new (typeorm.DataSource ?? typeorm.Connection)({
        type: 'postgres',
        url: database.url,
        entities: load('./build/entities.js'),
        migrations: migrationFiles.flatMap(load),
      });
      await (connection.initialize?.() ?? connection.connect());
      onTestFinished(() => connection.destroy?.() ?? connection.close());
      return connection;
    };

    for (const [index] of DECLARED) await project.apply(index);
    await project.apply(indexOn('draft', 'unnamed', ['title']));
    await (await connect([])).synchronize();
    const synchronized = await indexesOf(database);
    expect(synchronized).toMatchObject(expected(DECLARED));
    expect(synchronized.partial).toContain(HOSTILE.replace("'", "''"));
    expect(Object.values(synchronized).join()).toContain('ON public.draft USING btree (title)');

    const migrations = [];
    for (const [index] of MIGRATED) {
      const { newFiles } = await project.apply(index, 'migration');
      migrations.push(newFiles![0]!.file.replace(/\/src\/(migrations.*)\.ts$/, '/build/$1.js'));
    }
    const connection = await connect(migrations);
    await connection.runMigrations();
    const { upQueries } = await connection.driver.createSchemaBuilder().log();
    expect(upQueries.map(({ query }: { query: string }) => query).join()).not.toContain('INDEX');
    expect(await indexesOf(database)).toMatchObject(expected(MIGRATED));

    while (migrations.pop()) await connection.undoLastMigration();
    expect(Object.keys(await indexesOf(database))).not.toContain('trigram');
    expect(Object.keys(await indexesOf(database))).not.toContain(HOSTILE);
  },
);

test.each([
  ['ts', 'export {};'],
  ['js', 'exports.up = async () => {};'],
])('Knex runs a migration in %s up and down', async (suffix, text) => {
  const project = createProject({ [`src/first.${suffix}`]: text }, 'knex');
  const database = await createDatabase('CREATE TABLE note (body text, data jsonb)');
  const read = await schemaOf(database);
  const start = { line: 1, column: 1 };
  const span = { file: `${project.root}/src/first.${suffix}`, start, end: start };
  const schema = {
    ...read,
    library: { ...read.library, name: 'knex' as const },
    tables: read.tables.map((table) => ({ ...table, span })),
    migrationsFolder: `${project.root}/src/changes`,
  };
  const where = `data ? 'key' AND body ${HOSTILE_TEST}`;
  const index = indexOn('note', 'IDX_note_body', ['body'], { where });
  await project.save(
    applyIndex(
      schema,
      (await loadAdapters(['knex']))[0].edits,
      { schemaId: '', index, as: 'migration' },
      project.read,
    ),
  );
  if (suffix === 'ts') expect(project.compile()).toEqual([]);

  const knex = project.require('knex')({
    client: 'pg',
    connection: database.url,
    migrations: { directory: `${project.root}/${suffix === 'ts' ? 'build' : 'src'}/changes` },
  });
  onTestFinished(() => knex.destroy());
  await knex.migrate.latest();
  expect((await indexesOf(database)).IDX_note_body).toContain(HOSTILE.replace("'", "''"));
  await knex.migrate.rollback();
  expect(await indexesOf(database)).not.toHaveProperty('IDX_note_body');
});
