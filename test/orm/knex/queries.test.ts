import { beforeAll, expect, test } from 'vitest';
import { fixture } from '../../support/fixture';
import { createDatabase } from '../../support/postgres';
import { connect, run } from './real-knex';

let database;
beforeAll(async () => {
  database = await createDatabase(`
    CREATE TABLE users (id int PRIMARY KEY, name text, age int, team_id int, data jsonb, seen timestamptz);
    CREATE TABLE teams (id int PRIMARY KEY, title text, owner_id int)`);
});

const INPUT = { id: 7, name: 'Ada', ids: [1, 2, 3], size: 20, row: { id: 9, name: 'Bo' } };

const sourceOf = (body) => `
  import type { Knex } from 'knex';
  const T = { users: 'users', teams: 'teams' } as const;
  interface Row { id: number; name: string }
  interface Input { id: number; name?: string; ids: number[]; size: number; row: Row }
  const named = (query: Knex.QueryBuilder, name?: string) => {
    if (name) query.where('name', name);
  };
  async function page(query: Knex.QueryBuilder, size: number) {
    const total = await query.clone().count();
    return { total, rows: await query.limit(size) };
  }
  export class Store {
    private table = T.users;
    constructor(private db: Knex) {}
    private adults() {
      return this.db<Row>(this.table).where('age', '>=', 18);
    }
    async run({ id, name, ids, size, row }: Input) {
      const { db } = this;
      ${body}
    }
  }`;

/** A parameter's value for `INPUT`. */
function valueOf(parameter) {
  if (parameter.kind === 'known') return parameter.value;
  const value = parameter.name.match(/\w+/g).reduce((holder, key) => holder[key], INPUT);
  const { prefix, suffix } = parameter;
  return prefix || suffix ? `${prefix ?? ''}${value}${suffix ?? ''}` : value;
}

test.each(
  Object.entries({
    'a bare table': `return $0db('users');`,
    'a table from a field, through a helper': `return this.$0adults().first('id');`,
    aliases: `await $0db({ u: T.users }).select({ n: 'u.name' }, db.ref('id').as('key'));`,
    'conditions of every kind': `await $0db.select('id').from(T.users).where({ id, team_id: null })
      .whereIn('id', ids).orWhereNotBetween('age', [id, 99]).where('age', 'not in', ids)
      .whereILike('name', \`%\${name}%\`).whereColumn('id', '>', 'age').whereIn(['id', 'age'], [[id, 1]]);`,
    'grouped conditions': `await db(T.users).where((q) => q.$0where('id', id).orWhere(function () {
      this.whereNull('name').or.not.where('age', 3);
    }));`,
    'plain joins': `await $0db('users as u').join('teams as t', 't.id', 'u.team_id')
      .leftJoin('teams as o', { 'o.owner_id': 'u.id' }).rightOuterJoin('teams as r', 'r.id', '<', 'u.id')
      .crossJoin('teams as c').joinRaw('left join teams j on j.id = ?', [id]);`,
    'function joins': `await $0db('users as u').fullOuterJoin('teams as t', function () {
      this.on('t.id', 'u.team_id').andOn((inner) => inner.on('t.owner_id', '=', 'u.id').orOn('t.id', db.raw('?', [id])));
      this.andOnVal('t.title', name).onIn('t.id', ids).onNotNull('u.name');
    });`,
    'modify and conditional clauses': `const query = $0db(T.users).modify(named, name);
      if (ids.length) query.whereIn('team_id', ids);
      return query.orderBy([{ column: 'age', order: 'desc' }, 'id']).limit(size).offset(size);`,
    'subqueries, one of them finished late': `const owners = db(T.teams).select('owner_id');
      const query = $0db(T.users).whereIn('id', owners).select(db(T.teams).count().as('teams'))
        .whereExists(function () { this.select(1).from(T.teams).whereRaw('teams.id = users.team_id'); });
      owners.where('id', id);
      await query;`,
    'with and union': `await $0db.with('old', (q) => q.from(T.users).where('age', '>', id))
      .select('id').from('old').union(db(T.teams).select('id'));`,
    groups: `await $0db(T.users).withSchema('public').select('team_id').countDistinct({ n: 'age' }).groupBy('team_id')
      .having(db.raw('count(*)'), '>', id).orderByRaw('2 desc nulls last');`,
    'raw, by position': `await db.$0raw("select ?? from users where data \\\\? 'a' and id in (" + ids.map(() => '?').join() + ')', ['name', ...ids]);`,
    'raw, by name': `await db.$0raw('select :column: from users where id = :id and name = :name::text', { column: 'age', id, name });`,
    'a builder in a template': `await db.$0raw(\`select count(*) from (\${db(T.users).where('age', 3)}) young\`);`,
    'an upsert': `await $0db(T.users).insert({ ...row, seen: db.fn.now(), age: undefined }).onConflict('id').merge(['name']).returning('*');`,
    'an insert of many rows': `await $0db(T.teams).insert(ids.map((each) => ({ id: each }))).onConflict().ignore();`,
    'an update': `await $0db(T.users).where({ id }).update(row, ['id']).increment('age', 2);`,
    'a delete in a transaction': `await db.transaction((trx) => $0trx(T.users).where('id', id).del());`,
    'a transaction that is held': `const trx = await db.transaction();
      await $0db(T.users).transacting(trx).forUpdate().skipLocked().pluck('id').then((found) => found.length);
      await trx.commit();`,
    'a builder that runs twice': `return page($0db(T.users).where('id', '>', id), size);`,
  }),
)('%s gives what real Knex sends', async (_, body) => {
  const { analysis, cursor } = fixture(sourceOf(body));
  const query = await analysis.queryAt(cursor);
  expect(query.problems).toEqual([]);
  expect(query.library).toMatchObject({ name: 'knex', origin: 'bundled' });

  const db = connect(database);
  const sent = [];
  db.on('query', ({ sql, bindings = [] }) => {
    if (!/^(BEGIN|COMMIT)/.test(sql)) sent.push({ sql, values: bindings });
  });
  await new (run(sourceOf(body).replace('$0', '')).Store)(db).run(INPUT);
  expect(
    query.statements.map(({ sql, parameters }) => ({ sql, values: parameters.map(valueOf) })),
  ).toEqual(sent);
});

test('a switch leaves a clause out, also from within a callback', async () => {
  const { analysis, cursor } = fixture(
    sourceOf(`return $0db('users').where((q) => named(q, name));`),
  );
  expect((await analysis.queryAt(cursor)).switches).toMatchObject([{ name: 'name', on: true }]);
  const without = await analysis.queryAt(cursor, { switches: { name: false } });
  expect(without.statements[0].sql).toBe('select * from "users"');
});

test.each([
  [`db(text)`, 'A piece of the SQL text comes from `text`'],
  [`db('users').where(anything)`, 'The condition comes from `anything`'],
  [`db('users').insert(anything)`, 'The row comes from `anything`'],
  [`db('users').whereIn('id', subquery)`, 'A part of the query comes from `subquery`'],
  [`db('users').modify(anything)`, 'goes through anything()'],
  [`db('users').paginate()`, 'goes through .paginate()'],
  [`db('users').where('id', undefined)`, 'Undefined binding(s) detected'],
])('%s is incomplete, and says why', async (call, message) => {
  const { analysis, cursor } = fixture(`
    import { Knex } from 'knex';
    export const find = (db: Knex, text: string, anything: any, subquery: Knex.QueryBuilder) => $0${call};`);
  const query = await analysis.queryAt(cursor);
  expect(query.complete).toBe(false);
  expect(query.problems[0].message).toContain(message);
});

test.each([
  [
    'require',
    `const store = require('knex')({ client: 'pg' }); exports.all = () => store('a').$0first();`,
  ],
  [
    'a named import',
    `import { knex } from 'knex'; const store = knex({}); await store('a').$0first();`,
  ],
  [
    'an untyped parameter',
    `require('knex'); module.exports = (knex) => ({ all: () => knex('a').$0first() });`,
  ],
  [
    'an untyped field',
    `require('knex'); class A { all() { return this.db.from('a').$0first(); } }`,
  ],
  [
    'an optional transaction',
    `import { Knex } from 'knex'; const all = (a: Knex, b?: Knex.Transaction) => (b ?? a)('a').$0first();`,
  ],
  [
    'a caller',
    `import { Knex } from 'knex'; const one = (q: Knex.QueryBuilder) => q.$0first(); const all = (a: Knex) => one(a('a'));`,
  ],
])('the instance is found through %s', async (_, source) => {
  const { analysis, cursor } = fixture(source);
  const { statements } = await analysis.queryAt(cursor);
  expect(statements.map(({ sql }) => sql)).toEqual(['select * from "a" limit $1']);
});

test.each([
  [
    'a filter',
    `const find = (db: Knex, filter) => $0db('a').modify(filter);
    const all = (db: Knex) => find(db, (query) => query.whereExists(db('b')));`,
  ],
  [
    'the outer query',
    `const filter = (db: Knex, query: Knex.QueryBuilder) => query.whereExists($0db('b'));
    const all = (db: Knex) => filter(db, db('a'));`,
  ],
])('%s that is a parameter comes from a caller', async (_, source) => {
  const { analysis, cursor } = fixture(`import { Knex } from 'knex';\n${source}`);
  expect(await analysis.queryAt(cursor)).toMatchObject({
    complete: true,
    statements: [{ sql: 'select * from "a" where exists (select * from "b")' }],
  });
});

test('each query is one site, and its parts are none', async () => {
  const { analysis } = fixture(`
    import { Knex } from 'knex';
    export async function list(db: Knex, name?: string) {
      const query = db('users').select(db.raw('count(*)'));
      if (name) query.where('name', name);
      else query.whereIn('id', db('teams').select('owner_id'));
      await query.clone().count();
      await db.raw('select 1');
      return [await query.limit(1), Math.max(1, 2), ['a'].join()];
    }
    export const all = (db: Knex) => db('users');
    export function kept(db: Knex, hold) {
      const query = db('teams');
      query.where('id', 1);
      hold.query = query;
    }`);
  expect((await analysis.querySites()).map(({ title }) => title)).toEqual([
    'list: select',
    'list: count',
    'list: raw',
    'all: db',
    'kept: db',
  ]);
});

test('no member outside the allow-list is reached', async () => {
  const { analysis, cursor } = fixture(`
    import { Knex } from 'knex';
    export const find = (db: Knex) => {
      db('a').constructor.constructor('globalThis.knexWasEscaped = true')();
      db.client.acquireConnection();
      return $0db('a').where({ ['__proto__']: 1 })._clearGrouping('where');
    };`);
  const query = await analysis.queryAt(cursor);
  expect(query.statements[0].sql).toContain('where');
  expect(query.complete).toBe(false);
  expect(globalThis).not.toHaveProperty('knexWasEscaped');
});
