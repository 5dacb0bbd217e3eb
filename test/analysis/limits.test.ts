import { expect, test } from 'vitest';
import { fixture } from '../support/fixture';

const ORM = `import { Column, Entity, Index, PrimaryColumn } from 'typeorm';\n`;
const KEY = '@PrimaryColumn() id: number;';

const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join('\n');
const messagesOf = ({ problems }) => problems.map(({ message }) => message);

test.each(
  Object.entries({
    'awaits with no service': ['huge.ts', 'await x;\n'.repeat(300_000)],
    'imports that never close': [
      'huge.ts',
      `@Odd() class B {}\n${'import { a } import {;'.repeat(20_000)}`,
    ],
    'imported decorators': [
      'huge.ts',
      `class B {}\n${lines(50_000, (index) => `import { a${index} } from 'p';\n@a${index}`)}`,
    ],
    'exports with no up': ['migrations/1.ts', 'export {};'.repeat(300_000)],
  }),
)('a huge file of %s does not hold up the rest', async (_, [name, text]) => {
  const { analysis, write } = fixture(`${ORM}@Entity() class A { ${KEY} }`);
  write('package.json', '{ "dependencies": { "knex": "3" } }');
  write(name, text);
  expect((await analysis.graph()).schemas[0].tables.map(({ id }) => id)).toEqual(['a']);
  expect(await analysis.querySites()).toEqual([]);
});

test('a class with too many members is read up to the limit, and says so', async () => {
  const columns = lines(2500, (index) => `@Column() c${index}: string;`);
  const graph = await fixture(`${ORM}@Entity() class A { ${KEY} ${columns} }`).analysis.graph();
  expect(graph.schemas[0].tables[0].columns).toHaveLength(2000);
  expect(messagesOf(graph)).toEqual(['Only the first 2000 members of A are read.']);
});

test('an ancestry that is too long is read up to the limit, and says so', async () => {
  const bases = lines(
    40,
    (index) => `class B${index} extends B${index + 1} { @Column() c${index}: string; }`,
  );
  const graph = await fixture(
    `${ORM}${bases} class B40 {} @Entity() class A extends B0 { ${KEY} }`,
  ).analysis.graph();
  expect(graph.schemas[0].tables[0].columns).toHaveLength(30);
  expect(messagesOf(graph)).toEqual([
    expect.stringContaining('Only 30 classes of the ancestry of A are read'),
  ]);
});

test('past 25 faults the search is given up, and no single decorator is blamed', async () => {
  const entities = lines(28, (index) => `@Entity() @Index(['none']) class T${index} { ${KEY} }`);
  const graph = await fixture(ORM + entities).analysis.graph();
  expect(graph.schemas[0].tables).toHaveLength(28);
  expect(messagesOf(graph).map((message) => message.split(',')[0])).toEqual([
    ...Array(25).fill('TypeORM rejects this Index'),
    'TypeORM rejects more than 25 decorators',
  ]);
});

test("a base class's fault is one problem, however many parts the application is built in", async () => {
  const entities = lines(320, (index) => `@Entity() class T${index} extends Base {}`);
  const graph = await fixture(
    `${ORM}@Index(['none']) class Base { ${KEY} } ${entities}`,
  ).analysis.graph();
  expect(graph.schemas[0].tables).toHaveLength(320);
  expect(messagesOf(graph)).toEqual([expect.stringContaining('TypeORM rejects this Index')]);
});
