import { afterAll, beforeAll, expect, test } from 'vitest';
import { createInspector } from '../../server/inspector/create-inspector';
import { choicesFor } from '../../server/model/query';
import { shapes } from '../advisor/advice';
import { fixture } from '../support/fixture';
import { createDatabase, type TestDatabase } from '../support/postgres';
import { queryOf } from '../support/postgres-fixtures';

const inspector = createInspector();
let database: TestDatabase;
beforeAll(async () => {
  database = await createDatabase(
    `CREATE TABLE ticket AS SELECT n AS id, n % 5000 AS owner, n % 3000 AS queue, n % 1300 AS team, n * 7919 % 60000 AS rank,
       md5(n::text) AS title FROM generate_series(1, 60000) n;
     ALTER TABLE ticket ADD PRIMARY KEY (id), ALTER id SET STATISTICS 1000;
     CREATE INDEX ON ticket (owner); CREATE INDEX ON ticket (team);
     CREATE TABLE note AS SELECT n AS id, n % 3000 AS "ticketId" FROM generate_series(1, 30000) n;
     CREATE TABLE file AS TABLE note;
     ALTER TABLE note ADD PRIMARY KEY (id); CREATE INDEX ON note ("ticketId");
     ALTER TABLE file ADD PRIMARY KEY (id); CREATE INDEX ON file ("ticketId");
     CREATE EXTENSION hypopg`,
    'VACUUM ANALYZE',
  );
});
afterAll(() => inspector.dispose());

const PROGRAM = `
import { Column, Entity, ManyToOne, OneToMany, PrimaryColumn, type Repository } from 'typeorm';
import { scoped } from 'elsewhere';
@Entity() export class Ticket {
  @PrimaryColumn() id!: number;
  @Column() owner!: number;
  @Column() queue!: number;
  @Column() team!: number;
  @Column() rank!: number;
  @OneToMany(() => Note, (note) => note.ticket) notes!: Note[];
  @OneToMany(() => File, (file) => file.ticket) files!: File[];
}
@Entity() export class Note { @PrimaryColumn() id!: number; @ManyToOne(() => Ticket) ticket!: Ticket }
@Entity() export class File { @PrimaryColumn() id!: number; @ManyToOne(() => Ticket) ticket!: Ticket }
interface Filter { owner?: number; team?: number; queue?: number; a?: number; b?: number; c?: number; d?: number }
export async function find(tickets: Repository<Ticket>, id: number, filter: Filter, sort: 'id' | 'rank') {
  const query = tickets.createQueryBuilder('t');
  BODY
}`;

async function inspect(body: string) {
  const { analysis, cursor } = fixture(PROGRAM.replace('BODY', () => body));
  const query = await analysis.queryAt(cursor);
  const { verdict, advice } = await inspector.inspect({ query, code: analysis, ...database });
  return { verdict: verdict!, advice: advice!, queryWith: analysis.queryAt.bind(null, cursor) };
}

const optional = (name: string, column = name) =>
  `if (filter.${name}) query.andWhere('t.${column} = :${name}', { ${name}: filter.${name} });`;

test('a look-up by key is fine, and a finding in another query does not count', async () => {
  const { verdict } = await inspect(
    'await tickets.find({ relations: { notes: true, files: true } }); return tickets.$0findOneBy({ id });',
  );
  expect(verdict).toMatchObject({
    level: 'fine',
    message: 'Nothing stands out, and no index is needed.',
  });
});

test('a search that is cheap with its filter is slow without it', async () => {
  const { verdict, advice, queryWith } = await inspect(
    `${optional('owner')} return query.orderBy('t.rank').limit(20).$0getMany();`,
  );
  expect(verdict).toMatchObject({
    level: 'slow',
    headline: 'With `filter.owner` off, it scans "ticket"',
  });
  expect(shapes(advice)).toEqual(['ticket (rank)']);
  expect(advice.suggestions).toMatchObject([{ branch: verdict.worstBranch, statements: [] }]);
  expect(advice.comparisons).toEqual([]);
  const { statements } = await queryWith(choicesFor(verdict.worstBranch!));
  expect(statements[0]?.sql).not.toContain('WHERE');
});

test('the index for a branch comes with one that keeps it from harming the explained branch', async () => {
  const { advice } = await inspect(
    `${optional('team')} return query.orderBy('t.rank').limit(1).$0getMany();`,
  );
  expect(advice.notes[0]).toContain('already cheap');
  expect(shapes(advice)).toEqual(['ticket (rank)', 'ticket (team, rank)']);
});

test('a filter is tried alone', async () => {
  const { verdict, advice } = await inspect(
    `${optional('owner')} ${optional('queue')} return query.orderBy('t.id').limit(20).$0getMany();`,
  );
  expect(verdict.worstBranch?.switches).toMatchObject([{ on: false }, { on: true }]);
  expect(shapes(advice)).toEqual([expect.stringMatching(/^ticket \(queue/)]);
});

test('each column to sort by is a branch', async () => {
  const { verdict } = await inspect('return query.orderBy(`t.${sort}`).limit(20).$0getMany();');
  expect(verdict).toMatchObject({ level: 'slow', worstBranch: { values: { sort: 'rank' } } });
});

test('the verdict says whether it covers every branch', async () => {
  const byKey = async (names: string[]) => {
    const filters = names.map((name) => optional(name, `rank + ${names.indexOf(name)}`)).join('');
    const body = `query.where({ id }); ${filters} return query.$0getMany();`;
    return (await inspect(body)).verdict;
  };
  expect(await byKey(['a', 'b'])).toMatchObject({
    level: 'fine',
    details: ['This covers all 3 other branches too.'],
  });
  expect((await byKey(['a', 'b', 'c', 'd', 'queue'])).details).toEqual([
    'This covers 16 other branches, and there are more.',
  ]);
});

test.each([
  ['return tickets.$0find();', 'slow', 'It scans "ticket"'],
  ['return tickets.$0findBy({ queue: id });', 'slow', '1 index would speed this up'],
  [
    'return tickets.$0findOne({ where: { id }, relations: { notes: true, files: true } });',
    'slow',
    'Joins multiply the rows',
  ],
  [
    'for (const each of await tickets.findBy({ owner: id })) await tickets.$0findOneBy({ id: each.rank });',
    'slow',
    'It is sent once for each row of another result',
  ],
  [
    "query.where('t.owner = 1');\nquery.where({ id });\nreturn query.$0getMany();",
    'unknown',
    'The code has a mistake',
  ],
  ['scoped(query); return query.where({ id }).$0getMany();', 'unknown', 'The SQL is incomplete'],
  [
    'query.where({ id }); if (filter.a === 7) query.andWhere("nothing = 1"); else query.andWhere("true"); return query.$0getMany();',
    'unknown',
    expect.stringMatching(/could not (be )?explain/),
  ],
])('%s is %s', async (body, level, headline) => {
  expect((await inspect(body)).verdict).toMatchObject({ level, headline });
});

test.each([
  ['return (await tickets.$0count()) > 0;', 'return await tickets.exists();', /EXISTS/],
  [
    'return tickets.$0find({ where: { owner: id }, relations: { notes: true, files: true } });',
    "relationLoadStrategy: 'query'",
    /;\n.*"note"/s,
  ],
])('%s is slow, and comes with its edit', async (body, newText, sql) => {
  const { verdict, advice } = await inspect(body);
  expect(verdict.level).toBe('slow');
  expect(advice.alternatives).toMatchObject([
    { sql: expect.stringMatching(sql), edit: { newText: expect.stringContaining(newText) } },
  ]);
});

test('SQL that Postgres rejects is unknown', async () => {
  const { verdict } = await inspector.inspect({ query: queryOf('TABLE nothing'), ...database });
  expect(verdict).toMatchObject({ level: 'unknown', details: [expect.stringMatching(/nothing/)] });
});
