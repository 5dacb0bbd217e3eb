import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { textAt } from '../../support/fixture';
import { messages, tails } from '../../support/query-of';
import { HIVES, project, queryIn } from './project';
import { LINES } from './real-mikro-orm';

const columnsOf = async (...args: Parameters<typeof project>) => {
  const { schemas, problems } = await project(...args).analysis.graph();
  expect(problems).toEqual([]);
  return schemas[0].tables[0].columns.map(
    ({ name, sqlType, nullable }) => `${name} ${sqlType}${nullable ? '?' : ''}`,
  );
};

describe('the types that no option gives', () => {
  const ANNOTATED = `
    enum Mood { Calm = 'calm' }
    @Entity() class Queen {
      @PrimaryKey() id!: number;
      @Property() born!: Date & Opt;
      @Property() marked?: boolean;
      @Property() eggs!: number | null;
      @Property() seen = new Date();
      @Property() traits!: string[];
      @Enum(() => Mood) mood!: Mood;
      @ManyToOne() mother?: Ref<Queen>;
    }
    //- tsconfig.json
    { "compilerOptions": { "strict": true } }`;

  test('reflect-metadata knows only what TypeScript emits', async () => {
    expect(await columnsOf(ANNOTATED)).toEqual([
      'id integer',
      'born character varying(255)',
      'marked boolean',
      'eggs character varying(255)',
      'seen timestamp with time zone',
      'traits text[]',
      'mood text',
      'mother_id integer',
    ]);
  });

  test.each(LINES)('ts-morph reads the annotations, on %i', async (line) => {
    const options = `import { TsMorphMetadataProvider } from '@mikro-orm/reflection';
      export default defineConfig({ metadataProvider: TsMorphMetadataProvider });`;
    expect(await columnsOf(options + ANNOTATED, line)).toEqual([
      'id integer',
      'born timestamp with time zone',
      'marked boolean?',
      'eggs integer?',
      'seen timestamp with time zone',
      'traits text[]',
      'mood text',
      'mother_id integer?',
    ]);
  });
});

test('both ends of a relation describe its columns', async () => {
  const [{ entities }] = (await project(HIVES).analysis.graph()).schemas;
  const [harvests, favourites] = entities[0].relations;

  expect(harvests).toMatchObject({
    kind: 'one-to-many',
    target: 'Harvest',
    inverse: 'hive',
    owner: false,
  });
  expect(harvests.link).toEqual(entities[1].relations[0].link);
  expect(harvests.link).toMatchObject({
    key: { table: 'harvest', columns: ['hive_id'], referencedTable: 'hive' },
  });
  expect(favourites.link).toMatchObject({
    near: { table: 'hive_favourites', columns: ['hive_id'] },
    far: { columns: ['harvest_id'] },
  });
  expect(textAt(favourites.span)).toBe('favourites');
});

test.each(LINES)(
  'a property that %i rejects is left out, and only its queries are in doubt',
  async (line) => {
    const broken = HIVES.replace(`'hive') visits`, `'hiev') visits`);
    const { analysis, cursor } = project(
      `${broken} (em: EntityManager) => em.$0count(Visit, {});`,
      line,
    );
    const { schemas, problems } = await analysis.graph();

    expect(schemas[0].tables).toHaveLength(4);
    expect(messages(problems)).toEqual([expect.stringMatching(/rejects this OneToMany.*hiev/)]);
    expect((await analysis.queryAt(cursor)).complete).toBe(true);
  },
);

test('an edit to an entity reaches its table and its queries', async () => {
  const { analysis, cursor } = project(
    `${HIVES} (em: EntityManager) => em.$0count(Harvest, { grams: 1 });`,
  );
  expect(tails(await analysis.queryAt(cursor))).toContain('h0.grams = 1');
  const text = fs.readFileSync(cursor.file, 'utf8');
  await analysis.setBuffer(
    cursor.file,
    text.replace('@Property() grams', `@Property({ fieldName: 'g' }) grams`),
  );
  expect(tails(await analysis.queryAt(cursor))).toContain('h0.g = 1');
});

describe('versions and databases', () => {
  const COUNT = `${HIVES} (em: EntityManager) => em.$0count(Hive, {});`;

  test('5 is told that it is not supported, and gets no complete query', async () => {
    const { analysis, cursor } = project(COUNT, 6, { '@mikro-orm/core': '^5.9.0' });
    const said = [expect.stringContaining('uses MikroORM 5, and ORM Lens supports 6 and 7')];
    expect(messages((await analysis.graph()).problems)).toEqual(said);
    expect(messages((await analysis.queryAt(cursor)).problems)).toEqual(said);
  });

  test('MongoDB has nothing to show', async () => {
    const { analysis } = project(COUNT, 6, {
      '@mikro-orm/postgresql': undefined,
      '@mikro-orm/mongodb': '^6',
    });
    expect(await analysis.graph()).toMatchObject({
      schemas: [],
      problems: [{ message: expect.stringContaining('MongoDB') }],
    });
  });

  test.each([
    [false, 'bundled'],
    [true, 'project'],
  ])('where trust is %s, the %s copy speaks', async (trusted, origin) => {
    const { analysis, cursor, root } = project(COUNT, 7, {}, { trusted });
    fs.mkdirSync(`${root}/node_modules`);
    fs.symlinkSync(
      path.resolve('node_modules/@mikro-orm'),
      `${root}/node_modules/@mikro-orm`,
      'junction',
    );
    // Before Node 20.19, an ES module cannot be required.
    const actual = process.features.require_module ? origin : 'bundled';
    expect(await analysis.queryAt(cursor)).toMatchObject({
      complete: true,
      library: { origin: actual },
    });
  });
});

describe('options', () => {
  test("Nest's factory gives the naming strategy, the filters and the connection", async () => {
    const { analysis, cursor } = project(`${HIVES}
      import { MikroOrmModule } from '@mikro-orm/nestjs';
      import { EntityCaseNamingStrategy } from '@mikro-orm/core';
      MikroOrmModule.forRootAsync({ useFactory: () => ({
        host: process.env.DB_HOST ?? 'localhost', dbName: 'bees', user: 'keeper',
        namingStrategy: EntityCaseNamingStrategy,
        filters: { own: { cond: ({ hiveId }) => ({ hive: hiveId }), entity: ['Harvest'], default: true } },
      }) });
      (em: EntityManager) => em.$0count(Harvest, {});`);

    const query = await analysis.queryAt(cursor);
    expect(messages(query.problems)).toEqual([]);
    expect(tails(query)).toBe('Harvest as h0 where h0.hive = $1');
    expect(query).toMatchObject({ complete: true, inputs: [{ name: 'hiveId' }] });
    expect(await analysis.connectionOffers()).toMatchObject([
      { connection: { host: 'localhost', database: 'bees', user: 'keeper' } },
    ]);
  });

  test.each(LINES)('a filter that a middleware adds is a switch, on %i', async (line) => {
    const added =
      line === 6
        ? `'heavy', { grams: { $gt: 9 } }, [Harvest]`
        : `{ name: 'heavy', cond: { grams: { $gt: 9 } }, entity: [Harvest] }`;
    const query = await queryIn(
      `${HIVES}
      export const middleware = (em: EntityManager) => em.addFilter(${added});
      (em: EntityManager) => em.$0count(Harvest, {});`,
      line,
    );
    expect(tails(query)).toBe('harvest as h0 where h0.grams > 9');
    expect(tails(await query.withSwitches({ 'the filter heavy was added': false }))).toBe(
      'harvest as h0',
    );
  });
});

describe('injection', () => {
  const REPOSITORIES = `${HIVES}
    import { InjectRepository } from '@mikro-orm/nestjs';
    class Base<T extends object> extends EntityRepository<T> { first(where: FilterQuery<T>) { return this.findOne(where); } }
    class Hives extends Base<Hive> {}`;

  test.each([
    [
      '@InjectRepository(Hive) private hives: EntityRepository<any>',
      'this.hives.$0findOne({ name })',
    ],
    ['@InjectRepository(Hive) private hives: Base<Hive>', 'this.hives.$0first({ name })'],
    ['private hives: Hives', 'this.hives.$0first({ name })'],
    [
      'private orm: import("@mikro-orm/core").MikroORM',
      'this.orm.em.fork().$0findOne(Hive, { name })',
    ],
    ['private context: any', 'this.context.db.$0findOne(Hive, { name })'],
  ])('%s', async (parameter, call) => {
    const query = await queryIn(
      `${REPOSITORIES} class Keeper { constructor(${parameter}) {} run(name: string) { return ${call}; } }`,
    );
    expect(messages(query.problems)).toEqual([]);
    expect(tails(query)).toBe('hive as h0 where h0.name = $1 limit 1');
  });

  test('a generic repository is shown for a caller', async () => {
    const query = await queryIn(`${REPOSITORIES.replace('this.findOne', 'this.$0findOne')}
      export const run = (hives: Hives) => hives.first({ id: 4 });`);
    expect(query.complete).toBe(true);
    expect(tails(query)).toBe('hive as h0 where h0.id = 4 limit 1');
  });
});

test.each([
  [
    'a condition of unknown shape',
    '',
    'await em.$0find(Hive, input.where)',
    'A condition comes from',
  ],
  [
    'relations that a caller picks',
    '',
    'await em.$0find(Hive, {}, { populate: input.relations })',
    '`populate`',
  ],
  [
    'a builder that a package gets',
    '',
    'const qb = em.qb(Hive); paginate(qb); await qb.$0getResult()',
    'paginate()',
  ],
  [
    "Knex's own methods",
    '',
    `const inner = em.qb(Harvest).select('hive').getKnexQuery(); inner.whereNull('grams'); await em.$0find(Hive, { id: { $in: inner } })`,
    'whereNull()',
  ],
  [
    'an entity that a package gets',
    '',
    'const hive = await em.findOneOrFail(Hive, 1); paginate(hive); await em.$0flush()',
    'paginate()',
  ],
  [
    'a manager that a package gets',
    '',
    `paginate({ em }); em.create(Hive, { name: 'a' }); await em.$0flush()`,
    'may add to what is flushed',
  ],
  [
    'data of unknown shape',
    '',
    'em.assign(await em.findOneOrFail(Hive, 1), input.data); await em.$0flush()',
    'properties that are not known',
  ],
  [
    'an entity from elsewhere',
    '',
    `const hive: Hive = input.hive; hive.name = 'a'; await em.$0persistAndFlush(hive)`,
    'Whether the Hive is new',
  ],
  [
    'a subscriber',
    'class Audit implements EventSubscriber {}',
    `em.create(Hive, { name: 'a' }); await em.$0flush()`,
    'subscribers',
  ],
  [
    'a function that rewrites statements',
    'defineConfig({ onQuery: (sql) => sql + "--" });',
    'await em.$0count(Hive, {})',
    '`onQuery`',
  ],
  [
    'options that disagree',
    `defineConfig({}); defineConfig({ schema: 'b' });`,
    'await em.$0count(Hive, {})',
    'nothing tells which',
  ],
])('%s is a gap', async (_, around, body, cause) => {
  const query = await queryIn(`${HIVES} import { paginate } from 'pages'; ${around}
    export async function run(em: EntityManager, input: any) { ${body}; }`);
  expect(query.complete).toBe(false);
  expect(messages(query.problems).join()).toContain(cause);
});

test('properties are known in options, in strings and on rows', async () => {
  const { analysis, cursor } = project(`${HIVES} $0
    async (em: EntityManager) => {
      const [hive] = await em.find(Hive, { $or: [{ name: 'a' }] }, { populate: ['harvests.hive'] });
      await em.qb(Harvest, 'h').join('h.hive', 'v').where({ grams: 1 }).getResult();
      return hive.visits;
    };`);
  const found = (await analysis.references(cursor.file)).filter(
    ({ span }) => span.start.line > cursor.line,
  );
  expect(
    found.map(({ span, entity, property = '' }) => `${textAt(span)}: ${entity}.${property}`).sort(),
  ).toEqual([
    'grams: Harvest.grams',
    'h: Harvest.',
    'h: Harvest.',
    'harvests: Hive.harvests',
    'hive: Harvest.hive',
    'hive: Harvest.hive',
    'name: Hive.name',
    'v: Hive.',
    'visits: Hive.visits',
  ]);
});

test('eager relations that lead in a circle come to an end', async () => {
  const query = await queryIn(
    `
    @Entity() class Drone { @PrimaryKey() id!: number; @ManyToOne(() => Queen, { eager: true }) queen!: any; }
    @Entity() class Queen { @PrimaryKey() id!: number; @ManyToOne(() => Drone, { eager: true }) mate!: any; }
    (em: EntityManager) => em.$0find(Drone, {}, { strategy: 'select-in' });`,
    7,
  );
  expect(query.complete).toBe(true);
  expect(query.statements.length).toBeLessThan(5);
});
