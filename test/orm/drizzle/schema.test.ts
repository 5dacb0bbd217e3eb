import { expect, test } from 'vitest';
import { schemaToDdl } from '../../../server/formats/ddl';
import { fixture, textAt } from '../../support/fixture';
import { createDatabase } from '../../support/postgres';
import { GYM, IMPORTS, MIGRATION } from './gym';

const CATALOG = `
  SELECT concat_ws(' ', attrelid::regclass, attname, format_type(atttypid, atttypmod), attnotnull, attidentity, pg_get_expr(adbin, adrelid)) AS fact
    FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
    WHERE attnum > 0 AND relkind IN ('r', 'v') AND relnamespace::regnamespace::text IN ('public', 'audit')
  UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname IN ('public', 'audit')
  UNION ALL SELECT conname || pg_get_constraintdef(oid) FROM pg_constraint WHERE connamespace::regnamespace::text IN ('public', 'audit')
  UNION ALL SELECT definition FROM pg_views WHERE schemaname = 'public'
  ORDER BY 1`;

const PACKAGE = `//- package.json\n{ "dependencies": { "drizzle-orm": "^0.45.0" } }\n`;

test("the tables alone give the database that drizzle-kit's migration makes", async () => {
  const { schemas, problems } = await fixture(GYM).analysis.firstGraph();
  const [ours, theirs] = await Promise.all(
    [schemaToDdl(schemas[0]), MIGRATION].map(async (sql) =>
      (await createDatabase(sql)).run(CATALOG),
    ),
  );
  expect(problems).toEqual([]);
  expect(ours).toEqual(theirs);
});

test('each table is an entity, with the places and comments of its columns', async () => {
  const [{ entities }] = (await fixture(GYM).analysis.graph()).schemas;
  const climbers = entities.find(({ name }) => name === 'climbers');
  expect(climbers.doc).toBe('Someone with a membership.');
  expect(textAt(climbers.span)).toBe('climbers');
  expect(climbers.fields[1]).toMatchObject({ column: 'full_name', doc: 'As it is on their card.' });
  for (const { fields, relations } of entities)
    for (const { property, span } of [...fields, ...relations]) expect(textAt(span)).toBe(property);
});

test('relations are paired, and the foreign key tells which side owns one', async () => {
  const [{ entities }] = (await fixture(GYM).analysis.graph()).schemas;
  const lines = entities.flatMap(({ name, relations }) =>
    relations.map(
      ({ property, kind, inverse, owner, link: { key } }) =>
        `${name}.${property} ${kind} ${inverse} ${owner ? 'owns' : 'by'} ${key.table}(${key.columns})`,
    ),
  );
  expect(lines).toEqual([
    'climbers.waiver one-to-one climber by waivers(climber_id)',
    'climbers.ascents one-to-many climber by ascents(climber_id)',
    'climbers.set one-to-many setter by gym_routes(setter_id)',
    'waivers.climber one-to-one waiver owns waivers(climber_id)',
    'routes.setter many-to-one set owns gym_routes(setter_id)',
    'routes.ascents one-to-many route by ascents(route_id)',
    'ascents.climber many-to-one ascents owns ascents(climber_id)',
    'ascents.route many-to-one ascents owns ascents(route_id)',
  ]);
});

test('uses of columns and relations are references', async () => {
  const { analysis, root } = fixture(`${IMPORTS}
    export async function show(waiver: typeof waivers.$inferSelect) {
      const route = await db.query.routes.findFirst({
        where: (row) => gt(row.grade, climbers.id),
        with: { setter: { columns: { fullName: true }, with: { waiver: true } } },
      });
      return [route.setter.fullName, waiver.signedOn];
    }${GYM}`);
  const references = await analysis.references(`${root}/main.ts`);
  expect(
    references.map(({ span, entity, property }) => `${textAt(span)}: ${entity} ${property}`).sort(),
  ).toEqual([
    'fullName: climbers fullName',
    'fullName: climbers fullName',
    'grade: routes grade',
    'id: climbers id',
    'routes: routes undefined',
    'setter: routes setter',
    'setter: routes setter',
    'signedOn: waivers signedOn',
    'waiver: climbers waiver',
  ]);
});

test("tables are found behind the project's own makers, in objects, and in CommonJS", async () => {
  const { analysis } = fixture(`${PACKAGE}
    //- makers.ts
    import { pgTable as table, pgTableCreator, serial } from 'drizzle-orm/pg-core';
    export const prefixed = pgTableCreator((name) => \`\${process.env.PREFIX ?? 'app'}_\${name}\`);
    export function keyed(name: string) { return table(name, { id: serial().primaryKey() }); }
    //- tables.ts
    import { keyed, prefixed } from './makers';
    export const posts = prefixed('posts', (column) => ({ id: column.serial() }));
    export const tables = { tags: keyed('tags') };
    //- old.js
    const core = require('drizzle-orm/pg-core');
    exports.notes = core.pgTable('notes', { id: core.serial('id') });`);
  const { schemas, problems } = await analysis.graph();
  expect(problems).toEqual([]);
  expect(schemas[0].tables.map(({ id }) => id).sort()).toEqual(['app_posts', 'notes', 'tags']);
});

test('a table that cannot be read is a problem with a place, and hides no other', async () => {
  const { analysis } = fixture(`
    import { pgTable, serial, integer } from 'drizzle-orm/pg-core';
    import { cuid } from 'elsewhere';
    export const broken = pgTable('broken', { id: 1 });
    export const odd = pgTable('odd', { id: cuid(), size: integer() });
    export const good = pgTable('good', { id: serial(), other: integer().references(() => broken.id) });
    ${PACKAGE}`);
  const { schemas, problems } = await analysis.graph();
  expect(
    schemas[0].tables.map(({ id, columns }) => `${id}: ${columns.map(({ name }) => name)}`),
  ).toEqual(['odd: id,size', 'good: id,other']);
  expect([...new Set(problems.map(({ span }) => span.start.line))].sort()).toEqual([4, 5]);
});

test('an edit to a table shows at once, and one elsewhere keeps the schema', async () => {
  const { analysis, root } = fixture(`export const a = 1;${GYM}`);
  const before = await analysis.graph();
  await analysis.setBuffer(`${root}/main.ts`, 'export const a = 2;');
  expect(await analysis.graph()).toBe(before);
  await analysis.setBuffer(
    `${root}/main.ts`,
    `import { pgTable } from 'drizzle-orm/pg-core'; export const a = pgTable('a', {});`,
  );
  expect((await analysis.graph()).schemas[0].tables.at(-1)).toMatchObject({
    id: 'a',
    unmanaged: true,
  });
});
