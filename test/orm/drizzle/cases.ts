/** The bodies of functions that take `id: number`, `text: string`, `ids: number[]` and `day: Date`. `$0` marks the query. */
export const CASES: Record<string, string> = {
  'a join of whole tables': `await db.$0select().from(ascents).leftJoin(routes, eq(routes.id, ascents.routeId)).where(gt(ascents.tries, id)).limit(3).offset(6)`,
  'an alias, and a table of another schema': `const setter = alias(climbers, 'setter');
    await db.$0selectDistinct({ setter: { name: setter.fullName }, events }).from(events).innerJoin(setter, eq(setter.id, events.climberId))`,
  'DISTINCT ON, with the columns less one': `const { colours, ...rest } = getTableColumns(routes);
    await db.$0selectDistinctOn([routes.grade], rest).from(routes).orderBy(routes.grade, desc(routes.id))`,
  'every operator': `await db.$0select({ id: routes.id }).from(routes).where(or(orm.ne(routes.id, id), orm.not(orm.between(routes.createdAt, day, day)),
    orm.notInArray(routes.id, ids), orm.notIlike(routes.title, \`%\${text}%\`), orm.arrayOverlaps(routes.colours, ['red']), inArray(routes.id, []), undefined))`,
  'callbacks that take the selection': `await db.$0select({ grade: routes.grade, total: count() }).from(routes).groupBy(({ grade }) => grade).having(({ total }) => gt(total, id)).orderBy((row) => [asc(row.grade)])`,
  'a subquery in FROM, and one in a condition': `const sent = db.select({ routeId: ascents.routeId, total: count().as('total') }).from(ascents).groupBy(ascents.routeId).as('sent');
    await db.$0select().from(sent).where(and(gt(sent.total, id), inArray(sent.routeId, db.select({ id: routes.id }).from(routes))))`,
  'a lateral join': `const last = db.select().from(ascents).where(eq(ascents.routeId, routes.id)).limit(1).as('last');
    await db.$0select({ tries: last.tries }).from(routes).leftJoinLateral(last, sql\`true\`)`,
  'a CTE from a callback': `const hard = db.$with('hard').as((query) => query.select().from(routes).where(gt(routes.grade, id)));
    await db.with(hard).$0select({ title: hard.title }).from(hard)`,
  'a CTE that writes': `const gone = db.$with('gone').as(db.delete(ascents).where(eq(ascents.routeId, id)).returning());
    await db.with(gone).$0select({ total: count() }).from(gone)`,
  'a union by function': `await $0union(db.select({ id: routes.id }).from(routes), db.select({ id: climbers.id }).from(climbers)).limit(2)`,
  'a union by method': `await db.$0select({ id: routes.id }).from(routes).exceptAll(new QueryBuilder().select({ id: climbers.id }).from(climbers))`,
  'a view': `await db.$0select().from(leadRoutes).where(eq(leadRoutes.id, id))`,
  'a lock in a transaction': `await db.transaction(async (tx) => { await tx.$0select().from(waivers).for('update', { skipLocked: true }); })`,
  'a count in a selection': `await db.$0select({ sends: db.$count(ascents, eq(ascents.routeId, routes.id)) }).from(routes)`,
  'a count by itself': `await db.$0$count(routes, isNull(routes.setterId))`,
  'a dynamic builder in a helper': `const paged = <T extends PgSelect>(query: T) => query.limit(10).offset(0);
    await paged(db.$0select().from(routes).$dynamic())`,
  'a prepared statement': `const byId = db.select().from(waivers).where(eq(waivers.climberId, sql.placeholder('id'))).prepare('by_id');
    await byId.$0execute({ id })`,
  'templates inside templates': `const parts = ids.map((each) => sql\`\${each}\`);
    await db.$0execute(sql\`select \${sql.identifier('id')} from \${routes} where \${routes.id} in (\${sql.join(parts, sql.raw(', '))}) or id in \${ids}\${sql\` limit 1\`.if(false)}\`)`,
  'plain text': `await db.$0execute('select 1')`,
  'defaults from callbacks, and a custom type': `await db.$0insert(climbers).values([{ fullName: text, balance: id }, { fullName: 'b', createdAt: day }]).onConflictDoNothing().returning({ id: climbers.id })`,
  'an upsert with conditions': `await db.$0insert(routes).values({ id, colours: ['blue'] }).onConflictDoUpdate({ target: routes.id, set: { title: text, grade: undefined }, setWhere: gt(routes.grade, 2) })`,
  'an insert of a selection': `await db.$0insert(events).select(db.select({ id: routes.id, climberId: routes.setterId }).from(routes))`,
  'an update from another table': `await db.$0update(routes).set({ title: climbers.fullName, grade: sql\`\${routes.grade} + 1\` }).from(climbers).where(eq(climbers.id, routes.setterId)).returning({ id: routes.id })`,
  'JSON and null': `await db.$0update(waivers).set({ contact: { name: 'a' }, signedOn: null })`,
  'a delete whose promise is chained': `await db.$0delete(ascents).where(eq(ascents.climberId, id)).then((result) => result.rowCount)`,
  'nested relations': `await db.query.climbers.$0findFirst({ columns: { token: false }, with: { waiver: true, set: false,
    ascents: { limit: 2, orderBy: (ascent, { desc }) => desc(ascent.tries), with: { route: { columns: { title: true }, with: { setter: true } } } } } })`,
  'extras, and a condition from a callback': `await db.query.routes.$0findMany({ columns: {}, offset: 4, extras: (route, { sql }) => ({ loud: sql\`upper(\${route.title})\`.as('loud') }),
    where: (route, { eq, exists, or }) => or(eq(route.title, text), exists(db.select().from(ascents).where(eq(ascents.routeId, route.id)))) })`,
  'no options': `await db.query.events.$0findMany()`,
  'an object that wraps SQL': `await db.$0select().from(waivers).where(sql\`\${{ getSQL: () => sql\`1 = \${id}\` }}\`)`,
  'a test of what an argument is': `const operand = (value) => (orm.is(value, SQL) || value instanceof orm.Column ? value : sql\`\${value}::int\`);
    await db.$0select().from(waivers).where(eq(operand(waivers.climberId), operand(id)))`,
};

export const ARGUMENTS = { id: 7, text: 'crimp', ids: [1, 2, 3], day: new Date(0) };

export function programOf(body: string): string {
  return `export async function query(id: number, text: string, ids: number[], day: Date) { ${body}; }`;
}
