import { beforeAll, expect, test } from 'vitest';
import { withCodeEdits } from '../../server/model/code-edits';
import type { Inspection } from '../../server/model/inspection';
import { fixture } from '../support/fixture';
import { createDatabase, type TestDatabase } from '../support/postgres';
import { useAdvisor } from './advice';

const advise = useAdvisor();
let database: TestDatabase;
beforeAll(async () => {
  database = await createDatabase(
    `CREATE TABLE visit (id int PRIMARY KEY, seen_at timestamp NOT NULL, page int NOT NULL);
     INSERT INTO visit SELECT n, timestamp '2024-01-01' + n * interval '1 hour', n % 2 FROM generate_series(1, 30000) n;
     CREATE INDEX ON visit (seen_at, id); CREATE EXTENSION hypopg; ANALYZE`,
  );
});

const TYPEORM = `
import { Column, Entity, PrimaryColumn, type Repository } from 'typeorm';
@Entity() export class Visit {
  @PrimaryColumn() id!: number;
  @Column({ name: 'seen_at' }) seenAt!: Date;
  @Column() page!: number;
}
const ON_DAY = 'date(v.seenAt) = :day';
export function find(visits: Repository<Visit>, day: string, id: number) {
  return BODY;
}`;
const KNEX = `
import type { Knex } from 'knex';
export function find(db: Knex, day: string) {
  return BODY;
}
//- package.json
{ "dependencies": { "knex": "^3.1.0" } }`;

/** The new text of the edit that comes with the call's first rewrite. */
async function editOf(program: string, body: string) {
  const { analysis, cursor } = fixture(program.replace('BODY', () => body));
  const query = await analysis.queryAt(cursor);
  const advice = await advise(database, ...query.statements);
  expect(advice.rewrites).not.toEqual([]);
  const edited = await withCodeEdits({ advice } as Inspection, query, analysis.rewriteEdit);
  expect(await analysis.queryAt(cursor)).toEqual(query);
  return edited.advice?.rewrites[0]?.edit?.newText;
}

const built = (calls: string) => `visits.createQueryBuilder('v').${calls}.$0getMany()`;

test.each([
  [
    'a condition among others',
    built("where('v.page = 1').andWhere('v.id > :id AND date(v.seenAt) = :day', { id: 0, day })"),
    "'v.id > :id AND v.seen_at >= CAST(:day AS date) AND v.seen_at < (CAST(:day AS date) + 1)'",
  ],
  [
    'a cursor',
    built(
      "where('v.seenAt > :day OR (v.seenAt = :day AND v.id > :id)', { day: '2026-01-01', id }).orderBy('v.seenAt').addOrderBy('v.id').limit(9)",
    ),
    "'(v.seen_at, v.id) > (:day, :id)'",
  ],
  [
    'raw SQL',
    "visits.$0query('SELECT id FROM visit WHERE seen_at::date = $1', [day])",
    "'SELECT id FROM visit WHERE seen_at >= CAST($1 AS date) AND seen_at < (CAST($1 AS date) + 1)'",
  ],
  [
    'raw SQL on several lines',
    'visits.$0query(`\n    SELECT id FROM visit\n    WHERE seen_at::date = $1`, [day])',
    expect.stringMatching(/^`\n {4}SELECT id\n {4}FROM visit\n {4}WHERE\s+seen_at >= CAST\(\$1/),
  ],
  ['a string that other functions may use', built('where(ON_DAY, { day })'), undefined],
])('the edit for %s', async (_title, body, expected) => {
  expect(await editOf(TYPEORM, body)).toEqual(expected);
});

test('an edit that would take its bindings twice is not offered', async () => {
  const where = (args: string) => editOf(KNEX, `db('visit').$0whereRaw(${args})`);
  expect(await where("'date(seen_at) = :day', { day }")).toBeUndefined();
  expect(await where("'date(seen_at) = ?', [day]")).toBeUndefined();
  expect(await where(`"date(seen_at) = '2024-02-02'"`)).toContain("seen_at >= '2024-02-02'::date");
});
