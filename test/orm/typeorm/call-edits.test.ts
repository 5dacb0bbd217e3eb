import fs from 'node:fs';
import { expect, test } from 'vitest';
import { applyEdits } from '../../../server/edits/text-edits';
import { fixture } from '../../support/fixture';

const ENTITIES = `
import { Column, Entity, ManyToOne, OneToMany, PrimaryColumn, type Repository } from 'typeorm';
@Entity() export class Post {
  @PrimaryColumn() id!: number;
  @Column() rank!: number;
  @Column({ unique: true }) slug!: string;
  @Column({ nullable: true }) score!: number;
  @Column() at!: Date;
  @OneToMany(() => Note, (note) => note.post) notes!: Note[];
  @OneToMany(() => File, (file) => file.post) files!: File[];
}
@Entity() export class Note { @PrimaryColumn() id!: number; @ManyToOne(() => Post) post!: Post }
@Entity() export class File { @PrimaryColumn() id!: number; @ManyToOne(() => Post) post!: Post }
declare const posts: Repository<Post>;
declare const notes: Repository<Note>;
`;

/** The function as the edit of that kind leaves it. */
async function edited(kind: string, code: string) {
  const { analysis, cursor } = fixture(ENTITIES + code);
  const query = await analysis.queryAt(cursor);
  expect(query.complete).toBe(true);
  const call = (await analysis.surroundings(query)).edited.find((each) => each.kind === kind);
  const text = fs.readFileSync(cursor.file, 'utf8');
  return call && applyEdits(text, [call.edit]).slice(ENTITIES.length);
}

const inFunction = (body: string) => `async function run(size: number, page: number) { ${body} }`;
const QUERY = "posts.createQueryBuilder('p')";

test.each([
  [`return (await ${QUERY}.$0getCount()) > 0;`, `return await ${QUERY}.getExists();`],
  [
    'return 0 === (await posts.$0countBy({ id: 1 }));',
    'return !(await posts.existsBy({ id: 1 }));',
  ],
  [
    'const n = await posts.$0count(); if (!n) return; return n >= 1;',
    'const n = await posts.exists(); if (!n) return; return n;',
  ],
  ['const n = await posts.$0count(); return n > 0 ? n : 1;', undefined],
  ['const n = await posts.$0count(); return { n };', undefined],
  ['return (await posts.$0count()) > 1;', undefined],
  ['return !posts.$0count();', undefined],
])('a count that is only tested: %s', async (body, expected) => {
  expect(await edited('count-to-exists', inFunction(body))).toBe(expected && inFunction(expected));
});

const BOTH = 'relations: { notes: true, files: true }';
test.each([
  [`posts.$0find({ ${BOTH} });`, `posts.find({ ${BOTH}, relationLoadStrategy: 'query' });`],
  [`posts.$0find({ ${BOTH}, where: { notes: { id: 1 } } });`, undefined],
  [`posts.$0find({ ${BOTH}, order: { notes: { id: 'ASC' } } });`, undefined],
  [`posts.$0find({ ${BOTH}, relationLoadStrategy: 'join' });`, undefined],
])('collections side by side: %s', async (body, expected) => {
  expect(await edited('separate-loads', inFunction(body))).toBe(expected && inFunction(expected));
});

test('a page with to-one joins needs no query for its ids', async () => {
  const page = (from: string, join: string, calls: string) =>
    inFunction(`${from}.createQueryBuilder('a').leftJoinAndSelect('a.${join}', 'b').${calls};`);
  expect(await edited('without-distinct', page('notes', 'post', 'take(5).$0getMany()'))).toBe(
    page('notes', 'post', 'limit(5).getMany()'),
  );
  expect(await edited('without-distinct', page('posts', 'notes', 'take(5).$0getMany()'))).toBe(
    undefined,
  );
});

const THEN = '.then((rows): [typeof rows, number] => [rows.slice(0, size), ';
test.each([
  [
    `${QUERY}.skip(page * size).take(size).$0getManyAndCount();`,
    `${QUERY}.skip(page * size).take(size + 1).getMany()${THEN}page * size + rows.length]);`,
  ],
  ['posts.$0findAndCount({ take: size });', `posts.find({ take: size + 1 })${THEN}rows.length]);`],
  [`const q = ${QUERY}; if (page) q.take(size); q.$0getManyAndCount();`, undefined],
  [`const q = ${QUERY}.take(size); size = 1; q.$0getManyAndCount();`, undefined],
  [`const q = ${QUERY}.take(size); q.getMany(); q.$0getManyAndCount();`, undefined],
])('a page without its total: %s', async (body, expected) => {
  expect(await edited('without-total', inFunction(body))).toBe(expected && inFunction(expected));
});

const paged = (calls: string, rest = '') =>
  inFunction(`${QUERY}.${calls}.skip(page * size).take(size).$0getMany();${rest}`);

test('a keyset takes the place of the page number, and gets a tie-breaker where it needs one', async () => {
  expect(await edited('keyset', paged("orderBy('p.slug')"))).toBe(
    `async function run(size: number, after?: Pick<Post, 'slug'>) { ${QUERY}.orderBy('p.slug')` +
      ".andWhere(after ? 'p.slug > :afterSlug' : 'TRUE', { afterSlug: after?.slug }).take(size).getMany(); }",
  );
  expect(await edited('keyset', paged("orderBy('p.rank', 'DESC')"))).toContain(
    ".addOrderBy('p.id', 'DESC').andWhere(after ? '(p.rank, p.id) < (:afterRank, :afterId)'",
  );
});

test.each([
  ['a key that may be NULL', paged("orderBy('p.score')")],
  ['a time that a Date cannot hold', paged("orderBy('p.at')")],
  ['two directions', paged("orderBy('p.rank').addOrderBy('p.id', 'DESC')")],
  ['an OR that the cursor would join', paged("where('p.rank = 1 OR p.rank = 2').orderBy('p.id')")],
  ['an order that depends on a switch', paged("orderBy(size > 9 ? 'p.id' : 'p.slug')")],
  [
    'an OR in another branch',
    paged("where(size > 9 ? 'p.rank = 1' : 'p.id = 1 OR p.id = 2').orderBy('p.id')"),
  ],
  ['a page number with another use', paged("orderBy('p.id')", 'return page;')],
])('there is no keyset edit for %s', async (_title, code) => {
  expect(await edited('keyset', code)).toBeUndefined();
});
