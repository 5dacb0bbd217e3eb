import fs from 'node:fs';
import { expect, test } from 'vitest';
import { createAnalysis } from '../../server/analysis/create-analysis';
import { normalizePath } from '../../server/model/source';
import { filesOf, fixture } from '../support/fixture';
import { SHOP } from '../analysis/shop';

const TEXT = filesOf(SHOP)[0][1].replaceAll('state', 'größe');

async function columnsIn(analysis) {
  const { schemas, problems } = await analysis.graph();
  expect(problems).toEqual([]);
  return schemas.flatMap(({ tables }) =>
    tables.flatMap(({ columns }) =>
      columns.map(({ name, span }) => `${name}:${span.start.line}:${span.start.column}`),
    ),
  );
}

test.each(
  Object.entries({
    'a byte-order mark': `\uFEFF${TEXT}`,
    CRLF: TEXT.replaceAll('\n', '\r\n'),
    'UTF-16': Buffer.from(`\uFEFF${TEXT}`, 'utf16le'),
    'big-endian UTF-16': Buffer.from(`\uFEFF${TEXT}`, 'utf16le').swap16(),
    'unmarked UTF-16': Buffer.from(TEXT, 'utf16le'),
  }),
)('a file saved with %s gives the same columns at the same places', async (_, bytes) => {
  const { analysis, write } = fixture('');
  write('my app [v2]/(é) entities.ts', bytes);
  expect(await columnsIn(analysis)).toEqual(await columnsIn(fixture(TEXT).analysis));
});

test('a name in a legacy code page is a problem, and not a silent misreading', async () => {
  const { analysis, write } = fixture('');
  write('entities.ts', Buffer.from(filesOf(SHOP)[0][1].replace("'orders'", "'größe'"), 'latin1'));
  expect((await analysis.graph()).problems).toMatchObject([
    { message: expect.stringContaining('Save the file as UTF-8') },
  ]);
});

test('links are followed once, also in a cycle and at the root', async () => {
  const outside = fixture(TEXT);
  const { root } = fixture('export {};');
  fs.symlinkSync(outside.root, `${root}/shared`, 'junction');
  fs.symlinkSync(outside.root, `${root}/shared-again`, 'junction');
  fs.symlinkSync(root, `${outside.root}/back`, 'junction');
  const expected = await columnsIn(fixture(TEXT).analysis);
  expect(await columnsIn(createAnalysis({ roots: [root], trusted: false }))).toEqual(expected);
  expect(await columnsIn(createAnalysis({ roots: [`${root}/shared`], trusted: false }))).toEqual(
    expected,
  );
});

test('an entity that is imported through a link is the one that is listed', async () => {
  const { analysis, root } = fixture(`//- libs/user.ts
    import { Entity, PrimaryColumn } from 'typeorm';
    @Entity() export class User { @PrimaryColumn() id: number }
    //- app/post.ts
    import { Entity, ManyToOne, PrimaryColumn } from 'typeorm';
    import { User } from './shared/user';
    @Entity() export class Post { @PrimaryColumn() id: number; @ManyToOne(() => User) author: User }`);
  fs.symlinkSync(`${root}/libs`, `${root}/app/shared`, 'junction');
  const { schemas, problems } = await analysis.graph();
  expect(problems).toEqual([]);
  expect(schemas[0].tables.map(({ id, foreignKeys }) => [id, foreignKeys[0]?.table])).toEqual([
    ['post', 'user'],
    ['user', undefined],
  ]);
});

test('a stray byte that hides every entity of a file is reported at that file', async () => {
  const { analysis, write } = fixture('');
  const file = write('entities.ts', Buffer.concat([Buffer.from([0xe9, 0x20]), Buffer.from(TEXT)]));
  expect((await analysis.graph()).problems).toMatchObject([
    { message: expect.stringContaining('syntax error'), span: { file } },
  ]);
});

test('each root of a multi-root workspace is an application', async () => {
  const roots = [fixture(TEXT).root, fixture(TEXT).root];
  expect(
    (await createAnalysis({ roots, trusted: false }).graph()).schemas
      .map(({ root }) => root)
      .sort(),
  ).toEqual(roots.sort());
});

test('a Windows path has one spelling', () => {
  expect(normalizePath('C:\\Users\\dev\\a b\\user.ts')).toBe('c:/Users/dev/a b/user.ts');
  expect(normalizePath('/home/back\\slash.ts')).toBe('/home/back\\slash.ts');
});

test('a huge file is refused by name', async () => {
  const { problems } = await fixture(
    `${TEXT}\n//- huge.ts\n${'// padding\n'.repeat(400_000)}`,
  ).analysis.graph();
  expect(problems).toMatchObject([
    {
      message: expect.stringContaining('larger than 4 MB'),
      span: { file: expect.stringMatching(/huge.ts$/) },
    },
  ]);
});

test("an installed package's enum gives a column its type and values", async () => {
  const { analysis } =
    fixture(`import { Column, Entity } from 'typeorm'; import { Kind } from 'kinds';
    @Entity() class A { @Column({ primary: true }) id: Kind; @Column({ type: 'enum', enum: Kind }) kind: Kind }
    //- node_modules/kinds/package.json
    { "types": "lib/index.d.ts" }
    //- node_modules/kinds/lib/index.d.ts
    export declare enum Kind { One = 1, Two = 2 }`);
  const [id, kind] = (await analysis.graph()).schemas[0].tables[0].columns;
  expect([id.type, kind.enum.values]).toEqual(['integer', ['1', '2']]);
});
