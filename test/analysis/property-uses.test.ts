import fs from 'node:fs';
import { expect, test } from 'vitest';
import { applyEdits } from '../../server/edits/text-edits';
import { groupBy } from '../../server/model/group-by';
import { fixture } from '../support/fixture';

const ENTITIES = `
//- entities.ts
import { Column, Entity, Index, JoinColumn, ManyToOne, OneToMany, PrimaryColumn, Unique } from 'typeorm';
@Index(['city'])
export class Address { @Column() city: string }
@Index(['created'])
export abstract class Base { @PrimaryColumn() id: number; @Column() created: Date }
@Entity({ orderBy: { title: 'ASC' } })
@Unique('title', ['title', 'address.city'])
export class Blog extends Base {
  @Column() title: string;
  @Column({ name: 'slug', unique: true }) slug: string;
  @Column(() => Address) address: Address;
  @OneToMany('Post', 'blog') posts: Post[];
}
@Entity()
@Index(['title', 'blog'])
export class Post extends Base {
  @Column() title: string;
  @ManyToOne(() => Blog, (blog) => blog.posts) @JoinColumn({ referencedColumnName: 'slug' }) blog: Blog;
}
`;

/** The lines that name the property declared at the end of `declaration`, with each use marked. */
async function usesOf(declaration: string, body = '', more = '') {
  const { root, analysis } = fixture(`${ENTITIES}//- service.ts
import { Repository } from 'typeorm';
import { Blog, Post } from './entities';
export async function run(blogs: Repository<Blog>, posts: Repository<Post>, other: any, title: string) {
${body}
}
${more}`);
  const [entity, name] = declaration.split('.') as [string, string];
  const file = `${root}/entities.ts`;
  const text = fs.readFileSync(file, 'utf8');
  const lines = text
    .slice(0, text.indexOf(`) ${name}:`, text.indexOf(`class ${entity}`)) + 2)
    .split('\n');
  const start = { line: lines.length, column: lines.at(-1)!.length + 1 };
  const declarations = [{ file, start, end: { ...start, column: start.column + name.length } }];

  const uses = [];
  for (const file of await analysis.filesNaming(name))
    uses.push(...(await analysis.propertyUses({ file, name, declarations })));
  const marks = uses.map(({ span, kind }) => ({ span, newText: `«${kind}»` }));
  const marked = [...groupBy(marks, ({ span }) => span.file)]
    .flatMap(([file, edits]) => applyEdits(fs.readFileSync(file, 'utf8'), edits).split('\n'))
    .filter((line) => line.includes('«'));
  return { marked: marked.map((line) => line.trim()), analysis, declarations };
}

test("a column is found in its own entity's strings, and in no namesake's", async () => {
  const { marked } = await usesOf(
    'Blog.title',
    `await blogs.createQueryBuilder('b').leftJoin('b.posts', 'p')
      .where('b.title = :title AND p.title <> b.title', { title })
      .andWhere({ title })
      .andWhere('"b"."title" <> \\'\\'')
      .orderBy('b.title').getMany();
    await posts.find({ where: { title, blog: { title: 'a' } } });`,
  );
  expect(marked).toEqual([
    "@Entity({ orderBy: { «property»: 'ASC' } })",
    "@Unique('«unsure»', ['«property»', 'address.city'])",
    ".where('b.«property» = :title AND p.title <> b.«property»', { title })",
    '.andWhere({ «property» })',
    `.andWhere('"b"."«column»" <> \\'\\'')`,
    ".orderBy('b.«property»').getMany();",
    "await posts.find({ where: { title, blog: { «property»: 'a' } } });",
  ]);
});

test('a relation is found in joins, paths, index lists and inverse sides', async () => {
  const { marked } = await usesOf(
    'Post.blog',
    `await posts.createQueryBuilder('p').innerJoin('p.blog', 'blog').where('blog.id = 1').getMany();
    await blogs.find({ relations: ['posts.blog.posts'] });`,
  );
  expect(marked).toEqual([
    "@OneToMany('Post', '«property»') posts: Post[];",
    "@Index(['title', '«property»'])",
    "await posts.createQueryBuilder('p').innerJoin('p.«property»', 'blog').where('blog.id = 1').getMany();",
    "await blogs.find({ relations: ['posts.«property».posts'] });",
  ]);
});

test.each([
  ['Base.created', ["@Index(['«property»'])", 'b.«property», b.address.city, p.«property»']],
  ['Address.city', ["@Index(['«property»'])", "'address.«property»'", 'b.address.«property»']],
  ['Blog.address', ["'«property».city'", 'b.«property».city']],
  ['Blog.slug', ["name: '«unsure»'", "referencedColumnName: '«property»'"]],
])('%s is found through what inherits, embeds or refers to it', async (declaration, parts) => {
  const { marked } = await usesOf(
    declaration,
    `await blogs.createQueryBuilder('b').leftJoin('b.posts', 'p').groupBy('b.created, b.address.city, p.created').getMany();`,
  );
  expect(marked).toEqual(parts.map((part) => expect.stringContaining(part)));
});

test('what cannot be resolved, or means two things, is unsure', async () => {
  const { marked } = await usesOf(
    'Blog.title',
    `const sorted = (query) => query.orderBy('x.title');
    await sorted(blogs.createQueryBuilder('x')).getMany();
    await sorted(posts.createQueryBuilder('x')).getMany();
    other.where(\`\${other.alias}.title = 1\`, 'The title is long');`,
    `//- sorting.ts
    import type { Blog } from './entities';
    export const SORTABLE = ['title'];
    //- unrelated.ts
    export const HEADING = 'title';
    //- migrations/1-old.ts
    export const SQL = 'SELECT b.title FROM blog b';`,
  );
  expect(marked.slice(2)).toEqual([
    "const sorted = (query) => query.orderBy('x.«unsure»');",
    "other.where(`${other.alias}.«unsure» = 1`, 'The title is long');",
    "export const SORTABLE = ['«unsure»'];",
  ]);
});

test('a helper is sure only where no other file may hand it a builder', async () => {
  const { marked } = await usesOf(
    'Blog.title',
    `await shared(own(blogs.createQueryBuilder('x'))).getMany();`,
    `function own(query) { return query.where('x.title > 1'); }
    export function shared(query) { return query.orderBy('x.title'); }
    //- other.ts
    import { shared } from './service';`,
  );
  expect(marked.slice(2)).toEqual([
    expect.stringContaining("where('x.«property» > 1')"),
    expect.stringContaining("orderBy('x.«unsure»')"),
  ]);
});

test('any library whose adapter gives references is served', async () => {
  const { root, analysis } = fixture(`
    import { pgTable, text } from 'drizzle-orm/pg-core';
    import { drizzle } from 'drizzle-orm/node-postgres';
    export const posts = pgTable('posts', { title: text('title') });
    const db = drizzle({ schema: { posts } });
    export const all = () => db.query.posts.findMany({ columns: { title: true } });`);
  const declarations = [(await analysis.graph()).schemas[0].entities[0].fields[0].span];
  const uses = await analysis.propertyUses({
    file: `${root}/main.ts`,
    name: 'title',
    declarations,
  });
  expect(uses.filter(({ kind }) => kind === 'property')).toMatchObject([
    { span: { start: { line: 6 } } },
  ]);
});

test.each([
  ['Blog.title', ['blog.title']],
  ['Blog.slug', ['post.blogSlug']],
  ['Blog.posts', []],
])('renaming %s renames the columns %j', async (declaration, columns) => {
  const { analysis, declarations } = await usesOf(declaration);
  expect(await analysis.columnsRenamedWith(declarations, 'other')).toEqual(columns);
});
