import { expect, test } from 'vitest';
import { cursorOn } from '../../server/model/query';
import { fixture } from '../support/fixture';

const ENTITIES = `
//- package.json
{ "dependencies": { "typeorm": "^0.3.20" } }
//- entities.ts
import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
@Entity() export class Shelf {
  @PrimaryGeneratedColumn() id: number;
  @OneToMany(() => Book, (book) => book.shelf) books: Promise<Book[]>;
}
@Entity() export class Book {
  @PrimaryGeneratedColumn() id: number;
  @Column() title: string;
  @Column() state: string;
  @Column() year: number;
  @ManyToOne(() => Shelf) shelf: Shelf;
}`;

const service = (body) => `
import { FindOptionsWhere, Repository } from 'typeorm';
import { Book, Shelf } from './entities';
export class Books {
  constructor(private books: Repository<Book>) {}
  private ids() { return this.books.createQueryBuilder('b').select('b.id'); }
  ${body}
}`;

const IDS = 'SELECT "b"."id" AS "b_id" FROM "book" "b"';
const COUNT = 'SELECT COUNT(1) AS "cnt" FROM "book" "Book"';

function project(body) {
  const made = fixture(service(body) + ENTITIES);
  const senders = async (sql) => (await made.analysis.sendersOf([sql]))[0];
  const names = async (sql) =>
    (await senders(sql)).map(({ site, match }) => `${/\.(\w+)/.exec(site.title)[1]} ${match}`);
  return { ...made, senders, names };
}

const SEARCH = `
  search(f: { title?: string; state?: string; from?: number; to?: number; newest: boolean }) {
    const query = this.ids().where('b.id > 0');
    if (f.title) query.andWhere('b.title = :title', f);
    if (f.state) query.andWhere('b.state = :state', f);
    else query.andWhere('b.state IS NULL');
    if (f.from) query.andWhere('b.year >= :from', f);
    if (f.to) query.andWhere('b.year <= :to', f);
    return query.orderBy('b.year', f.newest ? 'DESC' : 'ASC').getRawMany();
  }`;

test('every combination of switches is exact, with the choices that give it', async () => {
  const { analysis, senders } = project(SEARCH);
  const site = (await analysis.querySites()).at(-1);
  const { switches } = await analysis.queryAt(cursorOn(site));
  expect(switches).toHaveLength(5);
  for (let bits = 0; bits < 32; bits++) {
    const positions = switches.map(({ name }, at) => [name, Boolean(bits & (1 << at))]);
    const { statements } = await analysis.queryAt(cursorOn(site), {
      switches: Object.fromEntries(positions),
    });
    const [sender] = await senders(statements[0].sql);
    expect(sender).toMatchObject({ site, match: 'exact' });
    expect((await analysis.queryAt(cursorOn(site), sender.choices)).statements).toEqual(statements);
  }
});

test.each([
  ['both arms of an if', 'b.id > 0 AND b.state = $1 AND b.state IS NULL ORDER BY b.year ASC'],
  ['conditions in another order', 'b.id > 0 AND b.state = $1 AND b.title = $2 ORDER BY b.year ASC'],
  ['a further condition', 'b.id > 0 AND b.state = $1 AND b.year = $2 ORDER BY b.year ASC'],
  ['a condition twice', 'b.id > 0 AND b.state = $1 AND b.state = $2 ORDER BY b.year ASC'],
  ['a lacking condition', 'b.state = $1 ORDER BY b.year ASC'],
  ['a cut between two clauses', 'b.id > 0 AND b.state IS NULL'],
  ['a cut in a name', 'b.id > 0 AND b.state IS NULL AND "b"."ye'],
])('a statement with %s is only similar, and says why', async (_, conditions) => {
  const [sender] = await project(SEARCH).senders(`${IDS} WHERE ${conditions}`);
  expect(sender).toMatchObject({ site: { title: 'Books.search: getRawMany' }, match: 'similar' });
  expect(sender.reason).toMatch(/^The statement /);
});

test('SQL that was written by hand is similar, and that of another table or verb is nothing', async () => {
  const { names } = project(`byState(state: string) { return this.books.findBy({ state }); }
    byYear(year: number) { return this.books.findBy({ year }); }`);
  expect(await names("select * from public.book where state = 'lent'")).toEqual([
    'byState similar',
  ]);
  for (const sql of [
    'SELECT * FROM loan WHERE state = $1',
    'DELETE FROM book WHERE state = $1',
    'SELECT 1',
    'SELECT',
    '',
  ])
    expect(await names(sql)).toEqual([]);
});

test('a call whose SQL is incomplete is never exact', async () => {
  const { names } = project(`odd(change: (query: unknown) => void) {
    const query = this.ids().where('b.year = 1'); change(query); return query.getRawMany(); }`);
  expect(await names(`${IDS} WHERE b.year = 1`)).toEqual(['odd similar']);
});

test("a page's hidden statements are found, also those of its first page", async () => {
  const { senders } = project(`page(page: number) {
    return this.ids().leftJoin('b.shelf', 's').skip((page - 1) * 20).take(20).getManyAndCount(); }`);
  const joined = 'FROM "book" "b" LEFT JOIN "shelf" "s" ON "s"."id"="b"."shelfId"';
  const rows = `SELECT "b"."id" AS "b_id" ${joined}`;
  const ids = `SELECT DISTINCT "distinctAlias"."b_id" AS "ids_b_id" FROM (${rows}) "distinctAlias" ORDER BY "b_id" ASC LIMIT 20`;
  for (const [sql, purpose] of [
    [`${ids} OFFSET 480`, 'ids of the page'],
    [`${ids} OFFSET 0`, 'ids of the page'],
    [`${rows} WHERE "b"."id" IN (7, 9)`, 'rows'],
    [`SELECT COUNT(DISTINCT("b"."id")) AS "cnt" ${joined}`, 'count'],
  ])
    expect(await senders(sql)).toMatchObject([{ match: 'exact', purpose }]);
});

test('of calls that differ only in their values, the one that agrees comes first', async () => {
  const { names } = project(`lent() { return this.books.countBy({ state: 'lent' }); }
    lost() { return this.books.countBy({ state: 'lost' }); }
    any(state: string) { return this.books.countBy({ state }); }`);
  const first = async (value) => (await names(`${COUNT} WHERE (("Book"."state" = ${value}))`))[0];
  expect([await first("'lost'"), await first("'lent'"), await first("'new'")]).toEqual([
    'lost exact',
    'lent exact',
    'any exact',
  ]);
});

test("a helper's statement leads to the caller that shapes it", async () => {
  const { names } = project(`
    private tally(column: string) { return this.ids().groupBy('b.' + column).getRawMany(); }
    years() { return this.tally('year'); }
    states() { return this.tally('state'); }`);
  expect((await names(`${IDS} GROUP BY b.year`))[0]).toBe('years exact');
  expect((await names(`${IDS} GROUP BY b.state`))[0]).toBe('states exact');
});

test('an insert is exact whichever of its columns are left to their defaults', async () => {
  const { names } = project(`add(title?: string, state?: string, year?: number) {
    return this.books.insert({ title, state, year }); }`);
  for (const values of ['DEFAULT, $1, DEFAULT', '$1, DEFAULT, DEFAULT', 'DEFAULT, DEFAULT, $1']) {
    const sql = `INSERT INTO "book"("title", "state", "year", "shelfId") VALUES (${values}, DEFAULT) RETURNING "id"`;
    expect(await names(sql)).toEqual(['add exact']);
  }
});

test('a comment inside a call does not hide its file', async () => {
  const { analysis } = fixture(`import { DataSource } from 'typeorm';
    export const run = (source: DataSource) => source./* raw */query('SELECT id FROM book');${ENTITIES}`);
  expect(await analysis.sendersOf(['SELECT id FROM book'])).toMatchObject([[{ match: 'exact' }]]);
});

test('the reading of a lazy relation is a sender', async () => {
  const { analysis, cursor, names } = project(
    'async on(shelf: Shelf) { return await shelf.bo$0oks; }',
  );
  expect(await names((await analysis.queryAt(cursor)).statements[0].sql)).toEqual(['on exact']);
});

test('the index follows edits of a call, of what it imports and of an entity', async () => {
  const { analysis, root, write, senders, names } = project('');
  const source = `import { CONDITION } from './condition';${service('old() { return this.ids().where(CONDITION).getRawMany(); }')}`;
  await analysis.filesChanged([
    write('condition.ts', "export const CONDITION = 'b.year < 1900';"),
    write('main.ts', source),
  ]);
  expect(await names(`${IDS} WHERE b.year < 1`)).toEqual(['old exact']);

  await analysis.setBuffer(`${root}/condition.ts`, "export const CONDITION = 'b.year > 1900';");
  expect(await names(`${IDS} WHERE b.year > 1`)).toEqual(['old exact']);
  expect(await names(`${IDS} WHERE b.year < 1`)).not.toContain('old exact');

  await analysis.setBuffer(`${root}/main.ts`, `\n\n${source}`);
  expect((await senders(`${IDS} WHERE b.year > 1`))[0].site.span.start.line).toBe(9);

  const entities = ENTITIES.split('entities.ts\n')[1].replace(
    '@Column() year',
    "@Column({ name: 'printed' }) year",
  );
  await analysis.setBuffer(`${root}/entities.ts`, entities);
  expect(await names(`${IDS} WHERE b.printed > 1`)).toEqual(['old exact']);
});
