import fc from 'fast-check';
import { ts } from 'ts-morph';
import { expect, test } from 'vitest';
import { parseSource, stringLiteral, styleOf } from '../../server/edits/code-style';
import { descendants } from '../../server/workspace/syntax';
import { createProject, indexOn } from '../orm/project';

const POST = `import { Column, Entity, PrimaryColumn } from 'typeorm';

/** A post. */
@Entity('post')
export class Post {
  @PrimaryColumn() id!: number;
  @Column({ name: 'head_line' }) title!: string;
  @Column('text', { array: true }) tags!: string[];
}
`;
const withIndex = (decorator: string) =>
  POST.replace('Entity, ', 'Entity, Index, ').replace('export', `${decorator}\nexport`);

const byTitle = indexOn('post', 'IDX_title', ['head_line']);
const byTags = indexOn('post', 'IDX_tags', ['tags'], { method: 'gin' });
const byLowerTitle = indexOn('post', 'IDX_lower', [{ expression: 'lower(head_line)' }]);

test('one migration takes several indexes, and each state says which ways are open', async () => {
  const project = createProject({ 'src/post.ts': POST });
  const indexes = [byTitle, byLowerTitle];
  const request = { schemaId: (await project.analysis.graph()).schemas[0]!.id, indexes };
  expect(await project.analysis.indexStates(request)).toEqual([
    { refusals: {} },
    { refusals: { decorator: expect.stringContaining('an expression') } },
  ]);

  const change = await project.analysis.applyIndexes(request);
  await project.save(change);
  expect(project.read('src/post.ts')).toBe(
    withIndex("@Index('IDX_title', ['title'])\n@Index('IDX_lower', { synchronize: false })"),
  );
  expect(change.newFiles).toHaveLength(1);
  expect(change.newFiles![0]!.text).toContain('DROP INDEX IF EXISTS "IDX_title", "IDX_lower"');
  expect(await project.analysis.indexStates(request)).toMatchObject(
    Array(2).fill({ inCode: 'migration' }),
  );
});

test.each([
  ['as it is', (text: string) => text],
  [
    'with double quotes and CRLF',
    (text: string) => text.replaceAll("'", '"').replaceAll('\n', '\r\n'),
  ],
  [
    'with a renamed import',
    (text: string) => text.replace('Entity,', 'Entity as E,').replace('@Entity', '@E'),
  ],
])('the decorator names properties, and fits a file %s', async (_style, restyle) => {
  const project = createProject({ 'src/post.ts': restyle(POST) });
  await project.apply(byTitle);
  expect(project.read('src/post.ts')).toBe(restyle(withIndex("@Index('IDX_title', ['title'])")));
});

test('an index is not declared twice', async () => {
  const project = createProject({ 'src/post.ts': POST });
  await project.apply(byTitle);
  await expect(project.apply(byTitle)).rejects.toThrow('already declares IDX_title');
  expect((await project.apply(byTitle, 'migration')).edits).toEqual([]);
  for (const name of ['IDX_title', 'IDX_other'])
    await expect(project.apply({ ...byTitle, name }, 'migration')).rejects.toThrow(
      /\.ts already creates IDX_title/,
    );
});

test('GIN is declared on 1.x, and needs a migration before that', async () => {
  const current = createProject({ 'src/post.ts': POST });
  await current.apply(byTags);
  expect(current.read('src/post.ts')).toContain("@Index('IDX_tags', ['tags'], { type: 'gin' })");
  const older = createProject({ 'src/post.ts': POST }, 'typeorm-0.3');
  await expect(older.apply(byTags)).rejects.toThrow(/needs a migration, since .* 0\.3/);
});

test('what @Index cannot express is refused as a decorator, and guarded in a migration', async () => {
  const project = createProject({ 'src/post.ts': POST.replaceAll('  ', '\t') });
  await expect(project.apply(byLowerTitle)).rejects.toThrow('no way to give an expression');
  const [migration] = (await project.apply(byLowerTitle, 'migration')).newFiles!;
  expect(project.read('src/post.ts')).toContain("@Index('IDX_lower', { synchronize: false })");
  expect(migration?.file).toMatch(/\/src\/migrations\/\d{13}-AddIdxLower\.ts$/);
  expect(migration?.text).toContain(
    `\n\t\tawait queryRunner.query('CREATE INDEX IF NOT EXISTS "IDX_lower" ON "post" ((lower(head_line)))');\n`,
  );
});

test('a migration for a partitioned table does not advise CONCURRENTLY on the table itself', async () => {
  const project = createProject({ 'src/post.ts': POST });
  const index = { ...indexOn('audit', 'IDX_audit', ['at']), partitioned: true };
  const [migration] = (await project.apply(index, 'migration')).newFiles!;
  expect(migration?.text).toContain('concurrently on each partition');
  expect(migration?.text).not.toContain('CONCURRENTLY');
});

test('a table without an entity gets a migration only', async () => {
  const project = createProject({ 'src/post.ts': POST });
  const index = indexOn('audit', 'IDX_audit', ['at']);
  await expect(project.apply(index)).rejects.toThrow('no entity maps its table');
  expect(await project.apply(index, 'migration')).toMatchObject({ edits: [], newFiles: [{}] });
});

test('any text comes back from its literal unchanged', () => {
  const awkward = fc.constantFrom('\\', '"', "'", '`', '$', '{', '\r', '\n', '\u2028', '\0', 'u');
  fc.assert(
    fc.property(fc.string({ unit: awkward }), fc.constantFrom("''", '""'), (text, sample) => {
      const literal = stringLiteral(text, styleOf(parseSource('a.ts', sample)));
      const parsed = descendants(parseSource('a.ts', literal), ts.isStringLiteralLike);
      expect(parsed.map((node) => node.text)).toEqual([text]);
    }),
    { seed: 5 },
  );
});
