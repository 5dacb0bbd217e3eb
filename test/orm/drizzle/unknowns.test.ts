import { expect, test } from 'vitest';
import { fixture } from '../../support/fixture';
import { GYM, IMPORTS } from './gym';

function queryOf(code: string, choices = {}) {
  const { analysis, cursor } = fixture(
    `${IMPORTS}import { tweak } from 'elsewhere'; import { lost } from './lost';\n${code}${GYM}`,
  );
  return analysis.queryAt(cursor, choices);
}

const inFunction = (parameters, body) => `export async function find(${parameters}) { ${body}; }`;

test.each([
  [
    'a condition',
    'where: SQL',
    'await db.$0select().from(routes).where(and(where, isNull(routes.id)))',
  ],
  [
    'a column',
    'column: orm.AnyColumn',
    'await db.$0select().from(routes).where(eq(routes.id, column))',
  ],
  ['an untyped piece', 'piece', 'await db.$0execute(sql`select ${piece}`)'],
  ['a list of pieces', 'pieces', 'await db.$0execute(sql.join(pieces))'],
  ['raw text', 'order: string', 'await db.$0select().from(routes).orderBy(sql.raw(order))'],
  ['a table', 'table', 'await db.$0delete(table)'],
  ['a row of no known shape', 'row: any', 'await db.$0update(routes).set({ ...row, grade: 1 })'],
  ['options', 'options', 'await db.query.routes.$0findMany(options)'],
  [
    'relations',
    'wanted: Record<string, true>',
    'await db.query.routes.$0findMany({ with: wanted })',
  ],
  [
    'what a package makes of a column',
    '',
    'await db.$0select().from(routes).where(eq(routes.id, tweak(routes.grade)))',
  ],
  ['what a missing module gives', '', 'await db.$0execute(sql`select ${lost()}`)'],
  [
    'a builder that a package gets',
    '',
    'const query = db.$0select().from(routes); tweak(query); await query',
  ],
  [
    'SQL that a package gets',
    '',
    'const text = sql`true`; tweak(text); await db.$0$count(routes, text)',
  ],
  [
    "a change to a builder's internals",
    '',
    'const query = db.$0select().from(routes); query.config.limit = 1; await query',
  ],
  [
    'a change to those of a template',
    '',
    'const text = sql`true`; text.queryChunks.pop(); await db.$0$count(routes, text)',
  ],
  ['a method that is not known', '', 'await db.$0select().from(routes).sharded()'],
  [
    'options that change before the await',
    '',
    'const options = { limit: 1 }; const query = db.query.routes.$0findMany(options); options.limit = 2; await query',
  ],
  ["the library's internals", '', 'await db.$0execute(sql`select ${routes.id.config.name}`)'],
])('%s leaves the query incomplete', async (_, parameters, body) => {
  const { complete, problems } = await queryOf(inFunction(parameters, body));
  expect(complete).toBe(false);
  expect(problems[0].kind).toBe('unresolved');
});

test.each([
  ['typeof waivers.$inferInsert'],
  ['orm.InferInsertModel<typeof waivers>'],
  [
    `Pick<(typeof waivers)['$inferSelect'], 'climberId'> & Partial<Omit<typeof waivers.$inferSelect, 'climberId'>>`,
  ],
])('a row of type %s has a switch for each optional column', async (type) => {
  const code = inFunction(
    `row: ${type}`,
    'await db.$0insert(waivers).values({ contact: null, ...row })',
  );
  const { statements, switches, complete } = await queryOf(code, {
    switches: { 'row.signedOn': false },
  });
  expect(complete).toBe(true);
  expect(switches.map(({ name }) => name).sort()).toEqual(['row.contact', 'row.signedOn']);
  expect(statements[0].sql).toMatch(/values \(\$1, default, \$2\)$/);
  expect(statements[0].parameters).toMatchObject([
    { name: 'row.climberId', type: 'number' },
    { name: 'row.contact' },
  ]);
});

test.each([
  'export const save = (input: z.infer<typeof change>) => QUERY;',
  'export const save = (body: unknown) => { const input = change.parse(body); return QUERY; };',
  'export const save = tweak.input(change).use(tweak).mutation(({ input }) => QUERY);',
  'export const save = tweak.input(z.object({ grade: z.number() })).input(change.omit({ grade: true })).mutation(({ input }) => QUERY);',
])('a Zod schema tells the keys of a row: %s', async (code) => {
  const { statements, switches, complete } = await queryOf(`
    import { createInsertSchema } from 'drizzle-zod';
    import { z } from 'zod';
    const change = createInsertSchema(routes).pick({ title: true, grade: true }).required({ grade: true })
      .extend({ setterId: z.coerce.number().int().default(1) });
    ${code.replace('QUERY', 'db.$$0update(routes).set({ ...input })')}`);
  expect(complete).toBe(true);
  expect(switches.map(({ name }) => name)).toEqual(['input.title']);
  expect(statements[0].sql).toContain(
    'set "title" = $1, "grade" = $2, "setter_id" = $3, "updated_at"',
  );
});

test.each(['passthrough()', 'transform(tweak)'])(
  'after %s, a Zod schema tells nothing',
  async (call) => {
    const { complete } = await queryOf(`
    import { z } from 'zod';
    export const save = (body) => db.$0update(routes).set(z.object({ grade: z.number() }).${call}.parse(body));`);
    expect(complete).toBe(false);
  },
);

test('a member of an untyped argument may be missing from a row', async () => {
  const code = inFunction(
    '{ input }',
    'await db.$0update(waivers).set({ contact: input.contact, signedOn: null })',
  );
  const { statements, switches } = await queryOf(code, { switches: { 'input.contact': false } });
  expect(switches).toMatchObject([{ name: 'input.contact', on: false }]);
  expect(statements[0].sql).toBe('update "waivers" set "signed_on" = $1');
});

test('defaults and labels that come from a package leave a query complete', async () => {
  const { statements, complete } = await queryOf(`
    import { pgEnum, pgTable, text } from 'drizzle-orm/pg-core';
    const notes = pgTable('notes', { id: text().$defaultFn(tweak), mood: pgEnum('mood', tweak())().default(tweak()) });
    db.$0insert(notes).values({});`);
  expect([complete, statements[0].sql]).toEqual([
    true,
    'insert into "notes" ("id", "mood") values ($1, default)',
  ]);
});

test("in a template, a value of a package's type is a parameter, and a list after IN", async () => {
  const { statements, complete } = await queryOf(`import type { Id, Ids } from 'elsewhere';
    ${inFunction('id: Id, ids: Ids', 'await db.$0execute(sql`select ${id} in ${ids}`)')}`);
  expect([complete, statements[0].sql]).toEqual([true, 'select $1 in ($2, $3, $4)']);
});

test('a row that was loaded has the columns that were selected', async () => {
  const { statements, complete } = await queryOf(
    inFunction(
      '',
      `const [route] = await db.select({ title: routes.title }).from(routes);
      await db.$0update(routes).set(route)`,
    ),
  );
  expect(complete).toBe(true);
  expect(statements[0].sql).toBe('update "gym_routes" set "title" = $1, "updated_at" = now()');
});

test.each([
  [`key: 'title' | 'grade'`, 'routes[key]', ['title', 'grade']],
  [`key: 'setter' | 'nobody'`, 'routes[`${key}Id`]', ['setter', 'nobody']],
])('a column that is picked by %s is a choice', async (parameter, column, options) => {
  const query = await queryOf(
    inFunction(parameter, `await db.$0select().from(routes).orderBy(${column})`),
  );
  expect(query).toMatchObject({
    complete: true,
    inputs: [{ name: 'key', role: 'choice', options }],
  });
  expect(query.statements[0].sql).toContain(`order by "gym_routes"."${options[0]}`);
});

test('a condition that is a parameter is taken from a caller', async () => {
  const { statements, complete } = await queryOf(`
    const find = (where: SQL) => db.$0select({ id: routes.id }).from(routes).where(where);
    export const easy = async () => await find(gt(routes.grade, 2));`);
  expect(complete).toBe(true);
  expect(statements[0].sql).toContain('where "gym_routes"."grade" > $1');
});

test.each([
  ['await db.query.routes.$0findMany({ with: { owner: true } })', 'no relation "owner"'],
  ['await db.$0select({ id: climbers.id }).from(routes)', 'is not part of the query'],
  ['await db.$0insert(routes).values([]).returning()', 'at least one value'],
  [
    'const all = db.select({ n: count() }).from(routes).as("all"); await db.$0select({ n: all.n }).from(all)',
    'alias',
  ],
])('what Drizzle throws at %s is said', async (body, message) => {
  expect(await queryOf(inFunction('', body))).toMatchObject({
    complete: false,
    problems: [{ kind: 'library-error', message: expect.stringContaining(message) }],
  });
});

test("no member leads from a real object to the process's own", async () => {
  const { statements, complete } = await queryOf(
    inFunction(
      '',
      'await db.$0execute(sql.raw(`${routes.constructor?.name} ${routes.id.__proto__} ${sql.constructor}`))',
    ),
  );
  expect(complete).toBe(false);
  expect(statements[0].sql).not.toMatch(/PgTable|function|object/);
});

test('each query is one site, and a subquery is none', async () => {
  const { analysis, root } = fixture(`${IMPORTS}
    export async function work(cache: Map<string, string>) {
      const inner = db.select({ id: routes.id }).from(routes);
      const named = db.select().from(climbers).as('named');
      cache.delete('routes');
      await db.select().from(named).where(inArray(named.id, inner));
      await db.transaction((tx) => tx.update(routes).set({ grade: 1 }).execute());
      return db.query.routes.findFirst();
    }${GYM}`);
  const sites = await analysis.querySites(`${root}/main.ts`);
  expect(sites.map(({ title }) => title)).toEqual([
    'work: where',
    'work: execute',
    'work: findFirst',
  ]);
});
