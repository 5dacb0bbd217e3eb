import fs from 'node:fs';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { createAnalysis } from '../../server/analysis/create-analysis';
import * as library from '../../server/orm/typeorm/library';
import { filesOf, fixture } from '../support/fixture';
import { entity, IMPORTS, sourceOf } from '../orm/typeorm/generated-entities';
import { SHOP } from './shop';

const COUNT = 5;
const [[, ENTITIES]] = filesOf(SHOP);

function fileFor(model, index) {
  const others = [...Array(COUNT).keys()].filter((other) => other !== index);
  return [
    IMPORTS,
    ...others.map((other) => `import { Thing${other} } from './index';`),
    sourceOf(model, index, COUNT),
  ].join('\n');
}

const slot = fc.nat(COUNT - 1);
const edit = fc.oneof(
  fc.record({ kind: fc.constantFrom('save', 'type', 'type'), slot, model: entity }),
  fc.record({ kind: fc.constantFrom('delete', 'rename', 'close', 'half-type'), slot }),
);

test('any sequence of edits ends in the same graph as a cold index', async () => {
  const sequences = fc.sample(
    fc.tuple(
      fc.array(entity, { minLength: COUNT, maxLength: COUNT }),
      fc.array(edit, { minLength: 6, maxLength: 12 }),
    ),
    { seed: 9, numRuns: 12 },
  );
  for (const [models, edits] of sequences) {
    const paths = models.map((_, index) => `thing${index}.ts`);
    const barrel = () =>
      paths.map((path) => `export * from './${path.replace('.ts', '')}';`).join('\n');
    const { analysis, root, write } = fixture(
      [
        `//- index.ts\n${barrel()}`,
        ...models.map((model, index) => `//- ${paths[index]}\n${fileFor(model, index)}`),
      ].join('\n'),
    );
    const buffers = new Map();
    const type = (file, text) => (buffers.set(file, text), analysis.setBuffer(file, text));

    for (const { kind, slot: index, model } of edits) {
      await analysis.graph();
      const file = `${root}/${paths[index]}`;
      const exists = fs.existsSync(file);
      if (kind === 'save')
        await analysis.filesChanged([write(paths[index], fileFor(model, index))]);
      if (kind === 'type' && exists) await type(file, fileFor(model, index));
      if (kind === 'close' || kind === 'delete' || kind === 'rename') await type(file, undefined);
      if (kind === 'half-type' && exists) {
        await analysis.setBuffer(file, fs.readFileSync(file, 'utf8').slice(0, -25));
        await analysis.graph();
        await analysis.setBuffer(file, buffers.get(file));
      }
      if (kind === 'delete' && exists) await analysis.filesChanged([(fs.rmSync(file), file)]);
      if (kind === 'rename' && exists) {
        paths[index] = `moved/${paths[index]}`.replace('/', '-');
        fs.renameSync(file, `${root}/${paths[index]}`);
        await analysis.filesChanged([file, `${root}/${paths[index]}`, write('index.ts', barrel())]);
      }
    }
    const cold = createAnalysis({ roots: [root], trusted: false });
    for (const [file, text] of buffers) await cold.setBuffer(file, text);
    expect(await analysis.graph()).toEqual(await cold.graph());
  }
});

test('a folder that is swapped, as by a branch switch, leaves no stale entity', async () => {
  const { analysis, root, write } = fixture(`//- src/old/entities.ts\n${ENTITIES}`);
  await analysis.graph();
  fs.rmSync(`${root}/src/old`, { recursive: true });
  write('src/new/entities.ts', ENTITIES.replaceAll('Customer', 'Client'));
  await analysis.filesChanged([`${root}/src/old`, `${root}/src/new`]);
  expect((await analysis.graph()).schemas[0].entities.map(({ name }) => name)).toEqual([
    'Client',
    'Order',
  ]);
});

test('half-typed code keeps the last good graph, and says so', async () => {
  const { analysis, root } = fixture(SHOP);
  const good = await analysis.graph();
  await analysis.setBuffer(
    `${root}/entities.ts`,
    ENTITIES.replace('@Column() name: string;', '@Column({ ty'),
  );
  const { schemas, problems } = await analysis.graph();
  expect(schemas[0].tables.map(({ id }) => id)).toEqual(good.schemas[0].tables.map(({ id }) => id));
  expect(problems.map(({ message }) => message)).toEqual([expect.stringContaining('syntax error')]);
});

test('editing a function body rebuilds no entity, though its places move', async () => {
  const withBody = (body) =>
    ENTITIES.replace('@Column() name', `greet() { ${body} }\n@Column() name`);
  const { analysis, root } = fixture(`//- entities.ts\n${withBody('')}`);
  const lineOfName = async () =>
    (await analysis.graph()).schemas[0].entities[0].fields[1].span.start.line;
  const before = await lineOfName();
  const builds = vi.spyOn(library, 'buildEntities').mockClear();
  await analysis.setBuffer(`${root}/entities.ts`, withBody('\nreturn 1;'));
  expect(await lineOfName()).toBe(before + 1);
  expect(builds).not.toHaveBeenCalled();

  await analysis.setBuffer(`${root}/entities.ts`, withBody('').replace('name:', 'title:'));
  await analysis.graph();
  expect(builds).toHaveBeenCalledOnce();
});

test('after an entity edit, a query builds only what it reaches, and gives the SQL of a cold index', async () => {
  const others = Array.from(
    { length: 30 },
    (_, index) => `@Entity() class Other${index} { @PrimaryColumn() id: number }`,
  );
  const source = (column) => `
    import { Column, DataSource, Entity, JoinTable, ManyToMany, ManyToOne, PrimaryColumn } from 'typeorm';
    @Entity() class Team { @PrimaryColumn() id: number; @Column() ${column}: string }
    @Entity() class User { @PrimaryColumn() id: number; @ManyToOne(() => Team) team: Team }
    @Entity() class Post { @PrimaryColumn() id: number; @ManyToOne(() => Team) team: Team }
    @Entity() class Tag { @PrimaryColumn() id: number; @ManyToMany(() => Post) @JoinTable() posts: Post[] }
    ${others.join('\n')}
    export const page = (source: DataSource) => source.getRepository(User).createQueryBuilder('user')
      .leftJoinAndSelect('user.team', 'team')
      .leftJoinAndSelect(Post, 'post', 'post.team = team.id')
      .leftJoinAndSelect('post.team', 'again')
      .leftJoin('tag_posts_post', 'link', 'link.postId = post.id')
      .leftJoinAndSelect('Other7', 'other', 'other.id = user.id')
      .take(5).get$0Many();`;
  const { analysis, cursor } = fixture(source('name'));
  await analysis.graph();
  await analysis.setBuffer(cursor.file, source('motto').replace('$0', ''));
  await analysis.graph();
  const builds = vi.spyOn(library, 'buildEntities').mockClear();
  const { statements } = await analysis.queryAt(cursor);

  const built = builds.mock.results.flatMap(({ value }) => value.map(({ name }) => name));
  expect(built.filter((name) => name.startsWith('Other'))).toEqual(['Other7']);
  expect(statements[1].sql).toContain('"again"."motto"');
  expect(statements[1].sql).toContain('"link"."postId" = "post"."id"');
  const cold = fixture(source('motto'));
  expect(statements).toEqual((await cold.analysis.queryAt(cold.cursor)).statements);
});

test('a file that came while nothing asked for it is found once it is imported', async () => {
  const source = (
    from,
  ) => `import { Entity, PrimaryColumn } from 'typeorm'; import { table } from '${from}';
    @Entity(table) class A { @PrimaryColumn() id: number }`;
  const { analysis, root, write } = fixture(
    `${source('./names')}\n//- names.ts\nexport const table = 'old';`,
  );
  await analysis.graph();
  await analysis.filesChanged([write('dist/names.js', "exports.table = 'new';")]);
  await analysis.setBuffer(`${root}/main.ts`, source('./dist/names'));
  expect((await analysis.graph()).schemas[0].tables[0].name).toBe('new');
});

test('names from a JSON file are read, and follow its changes', async () => {
  const { analysis, write } = fixture(`import { Column, Entity, PrimaryColumn } from 'typeorm';
    import names, { states } from './names.json';
    @Entity(names.table) class A { @PrimaryColumn() id: number; @Column('enum', { enum: states }) state }
    //- names.json
    { "table": "old", "states": ["on", "off"] }`);
  const table = async () => (await analysis.graph()).schemas[0].tables[0];
  expect(await table()).toMatchObject({
    name: 'old',
    columns: [{}, { enum: { values: ['on', 'off'] } }],
  });
  await analysis.filesChanged([write('names.json', '{ "table": "new", "states": [] }')]);
  expect((await table()).name).toBe('new');
});

test('an open file that is created or deleted on disk comes and goes', async () => {
  const { analysis, root, write } = fixture('export {};');
  const count = async () => (await analysis.graph()).schemas.length;
  await count();
  await analysis.setBuffer(write('entities.ts', ENTITIES), ENTITIES);
  await analysis.filesChanged([`${root}/entities.ts`]);
  expect(await count()).toBe(1);
  fs.rmSync(`${root}/entities.ts`);
  await analysis.filesChanged([`${root}/entities.ts`]);
  expect(await count()).toBe(0);
});

test('build output that is written changes nothing', async () => {
  const { analysis, write } = fixture(SHOP);
  const graph = await analysis.graph();
  await analysis.filesChanged([write('dist/entities.ts', ENTITIES)]);
  expect(await analysis.graph()).toBe(graph);
});

test('an application too large for one build gives the same tables', async () => {
  const chain = Array.from(
    { length: 320 },
    (_, index) =>
      `@Entity() class T${index} { @PrimaryGeneratedColumn('uuid') id; @ManyToOne(() => T${(index + 140) % 320}) next; }`,
  );
  const [{ tables }] = (await fixture([IMPORTS, ...chain].join('\n')).analysis.graph()).schemas;
  expect(tables.map(({ columns, foreignKeys }) => [columns[1].type, foreignKeys[0].table])).toEqual(
    chain.map((_, index) => ['uuid', `t${(index + 140) % 320}`]),
  );
});

test.each([
  "@PrimaryColumn() id: string; @OneToOne(() => User) @JoinColumn({ name: 'id' }) user: User;",
  '@PrimaryColumn() userId: string; @OneToOne(() => User) @JoinColumn() user: User;',
  "@PrimaryColumn({ name: 'owner' }) id: string; @ManyToOne(() => User) @JoinColumn([{ name: 'owner' }]) user;",
])('after an edit, a key keeps the type that it has from two tables away: %s', async (members) => {
  const source = (
    extra,
  ) => `import { Column, Entity, JoinColumn, ManyToOne, OneToOne, PrimaryColumn } from 'typeorm';
    @Entity() class Photo { @PrimaryColumn() id: number; @ManyToOne(() => Profile) profile: Profile; ${extra} }
    @Entity() class Profile { ${members} }
    @Entity() class User { @PrimaryColumn('uuid') id: string }`;
  const { analysis, root } = fixture(source(''));
  await analysis.graph();
  await analysis.setBuffer(`${root}/main.ts`, source('@Column() title: string;'));
  const photo = (await analysis.graph()).schemas[0].tables.find(({ id }) => id === 'photo');
  expect(photo.columns.find(({ name }) => name.startsWith('profile')).type).toBe('uuid');
});

test('after an edit, an inverse side that leads to a third entity is what a cold index makes of it', async () => {
  const source = (
    extra,
  ) => `import { Column, Entity, ManyToOne, OneToMany, PrimaryColumn } from 'typeorm';
    @Entity() class Zone { @PrimaryColumn() id: number }
    @Entity() class Rate { @PrimaryColumn() id: number; @ManyToOne(() => Zone) zone: Zone }
    @Entity() class Category { @PrimaryColumn() id: number; @OneToMany(() => Rate, (rate) => rate.zone) rates; ${extra} }`;
  const { analysis, root } = fixture(source(''));
  const inverse = async () =>
    (await analysis.graph()).schemas[0].entities.at(-1).relations[0].inverse;
  expect(await inverse()).toBe('zone');
  await analysis.setBuffer(`${root}/main.ts`, source('@Column() title: string;'));
  expect(await inverse()).toBe('zone');
  await analysis.setBuffer(
    `${root}/main.ts`,
    source('@Column() title: string;').replace('@Entity()', ''),
  );
  expect(await inverse()).toBeUndefined();
});

test("a view's SQL follows the entities that it names, and is not made again for others", async () => {
  const entity = (name, members) => `import { Column, Entity, PrimaryColumn } from 'typeorm';
    @Entity() export class ${name} { @PrimaryColumn() id: number; ${members} }`;
  const { analysis, root } = fixture(`import { ViewEntity } from 'typeorm';
    @ViewEntity({ expression: (db) => db.createQueryBuilder().select('u.name', 'name').from('User', 'u') })
    class Names {}
    //- user.ts
    ${entity('User', '@Column() name: string')}
    //- tag.ts
    ${entity('Tag', '')}`);
  const viewSql = async () => (await analysis.graph()).schemas[0].tables[0].view.sql;
  expect(await viewSql()).toBe('SELECT "u"."name" AS "name" FROM "user" "u"');

  const builds = vi.spyOn(library, 'buildEntities').mockClear();
  await analysis.setBuffer(`${root}/tag.ts`, entity('Tag', '@Column() label: string'));
  await viewSql();
  expect(builds).toHaveBeenCalledOnce();

  await analysis.setBuffer(
    `${root}/user.ts`,
    entity('User', "@Column({ name: 'nick' }) name: string"),
  );
  expect(await viewSql()).toBe('SELECT "u"."nick" AS "name" FROM "user" "u"');
});
