import { expect, test } from 'vitest';
import { findingsOf, marksOf } from '../../support/check-source';
import { GYM, IMPORTS } from './gym';

const PROJECT = { imports: IMPORTS, otherFiles: GYM };
const inFunction = (body) =>
  `export async function work(id: number, text: string, flag: boolean) { ${body} }`;

test.each([
  [
    'n-plus-one',
    `for (const route of await db.select().from(routes)) await db.query.climbers.findFirst({ where: eq(climbers.id, route.setterId) });`,
    ['warning: findFirst'],
  ],
  [
    'n-plus-one',
    `const all = await db.query.routes.findMany(); await Promise.all(all.map((route) => db.$count(ascents, eq(ascents.routeId, route.id))));`,
    ['warning: $count'],
  ],
  [
    'n-plus-one',
    `for (const route of await db.select().from(routes)) await db.delete(ascents).where(eq(ascents.routeId, route.id));`,
    ['hint: where'],
  ],
  [
    'n-plus-one',
    `const all = await db.select().from(routes); await db.select().from(ascents).where(inArray(ascents.routeId, all.map((route) => route.id)));`,
    [],
  ],

  [
    'where-overwritten',
    `const query = db.select().from(routes).where(eq(routes.setterId, id)).$dynamic(); if (flag) query.where(eq(routes.title, text)); await query;`,
    ['warning: where'],
  ],
  [
    'where-overwritten',
    `const query = db.select().from(routes).$dynamic(); if (flag) query.where(eq(routes.id, id)); else query.where(eq(routes.title, text)); await query;`,
    [],
  ],
  [
    'where-overwritten',
    `const own = eq(routes.setterId, id); const query = db.select().from(routes).where(own).$dynamic(); if (flag) query.where(and(own, eq(routes.title, text))); await query;`,
    [],
  ],
  [
    'where-overwritten',
    `const query = db.select().from(routes).where(eq(routes.id, id)).$dynamic(); await query; await query.where(eq(routes.title, text));`,
    [],
  ],
  [
    'where-overwritten',
    `await db.select().from(routes).where(inArray(routes.id, db.select({ id: ascents.routeId }).from(ascents).where(gt(ascents.tries, id))));`,
    [],
  ],

  [
    'interpolated-value',
    "await db.select().from(routes).where(sql.raw(`title = '${text}'`));",
    ['warning: text'],
  ],
  ['interpolated-value', 'await db.select().from(routes).where(sql`title = ${text}`);', []],

  [
    'unbracketed-or',
    'await db.select().from(routes).where(and(eq(routes.setterId, id), sql`grade > ${id} or title = ${text}`));',
    ['warning: sql`grade > ${id} or title = ${text}`'],
  ],
  [
    'unbracketed-or',
    "await db.select().from(routes).where(and(eq(routes.setterId, id), sql`(grade > 1 or grade < 0) and title = 'a or b'`));",
    [],
  ],

  [
    'query-outside-transaction',
    `await db.transaction(async (tx) => { await tx.delete(ascents); await db.update(routes).set({ grade: id }); });`,
    ['warning: set'],
  ],
  [
    'query-outside-transaction',
    `await db.transaction(async (tx) => { const [route] = await tx.select().from(routes).limit(1); await db.delete(ascents).where(eq(ascents.routeId, route.id)); });`,
    ['warning: where'],
  ],
  [
    'query-outside-transaction',
    `const wipe = (on) => on.delete(ascents); await db.transaction(async (tx) => { await wipe(tx); await tx.query.routes.findMany(); });`,
    [],
  ],
  [
    'query-outside-transaction',
    `const wipe = async (on) => { await on.delete(ascents); }; await db.transaction(async (tx) => { const query = tx.select().from(routes).$dynamic(); await query.limit(1); await wipe(tx); });`,
    [],
  ],
])('%s: %s', async (rule, body, marks) => {
  expect(await marksOf(rule, inFunction(body), PROJECT)).toEqual(marks);
});

test('the fix of an unbracketed OR puts the template in parentheses', async () => {
  const body = 'await db.delete(routes).where(orm.not(sql`grade = ${id} or grade = 0`));';
  const [{ fixed }] = await findingsOf('unbracketed-or', inFunction(body), PROJECT);
  expect(fixed).toContain('sql`(grade = ${id} or grade = 0)`');
});
