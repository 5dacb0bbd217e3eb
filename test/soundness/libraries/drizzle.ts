import { createRequire } from 'node:module';
import type { Library } from '../library';

const SCHEMA = `
import { relations } from 'drizzle-orm';
import { integer, pgTable, serial, text } from 'drizzle-orm/pg-core';
export const item = pgTable('item', {
  id: serial().primaryKey(), name: text(), size: integer(), a: integer(), b: integer(), c: integer(), d: integer(),
});
export const itemRelations = relations(item, ({ one, many }) => ({
  parent: one(item, { fields: [item.a], references: [item.id], relationName: 'tree' }),
  children: many(item, { relationName: 'tree' }),
}));`;

const SUBJECTS: Library['subjects'] = {
  builder: {
    type: 'PgSelect',
    starts: [
      `this.db.select().from(item).$dynamic()`,
      `this.db.select({ id: item.id }).from(item).where(eq(item.id, input.id)).$dynamic()`,
    ],
    adds: (it, column, value) => [
      `${it}.where(eq(item.${column}, ${value}));`,
      `${it}.where(() => or(isNull(item.name), gt(item.${column}, ${value})));`,
      `${it}.where(and(input.name ? eq(item.name, input.name) : undefined, eq(item.${column}, ${value})));`,
      `${it}.orderBy(desc(item.${column}));`,
      `${it}.limit(${value});`,
    ],
    ends: (it) => [`${it}.offset(2)`, `${it}.execute()`, `this.db.$count(${it}.as('rows'))`],
  },
  conditions: {
    type: 'SQL[]',
    starts: [`[gt(item.id, 0)]`, `[]`],
    adds: (it, column, value) => [
      `${it}.push(eq(item.${column}, ${value}));`,
      `${it}.unshift(sql\`\${item.${column}} > \${${value}}\`);`,
      `${it}.push(inArray(item.${column}, input.ids), sql\`true\`.if(input.flag));`,
      `${it}[0] = isNotNull(item.${column});`,
    ],
    ends: (it) => [
      `this.db.select().from(item).where(and(...${it}))`,
      `this.db.delete(item).where(or(...${it}))`,
      `this.db.query.item.findMany({ where: (row, { and }) => and(isNull(row.name), ...${it}) })`,
    ],
  },
  text: {
    type: 'SQL',
    starts: ['sql`id > 0`'],
    adds: (it, column, value) => [
      `${it}.append(sql\` and ${column} = \${${value}}\`);`,
      `${it}.append(sql.raw(' or ${column} is null'));`,
      `${it}.append(sql\` and \${item.${column}} in \${input.ids}\`);`,
    ],
    ends: (it) => [
      `this.db.execute(sql\`select id from item where \${${it}}\`)`,
      `this.db.$count(item, ${it})`,
    ],
  },
  row: {
    type: 'any',
    starts: [
      `{ d: input.id }`,
      `{ ...input.filter, d: input.id }`,
      `{ size: 1, d: input.id, ...input.filter }`,
    ],
    adds: (it, column, value) => [
      `${it}.${column} = ${value};`,
      `${it}['${column}'] = sql\`\${${value}}::int + 1\`;`,
      `Object.assign(${it}, { ${column}: ${value} });`,
      `merge(${it}, { ${column}: ${value} });`,
      `delete ${it}.${column};`,
      `delete ${it}.name;`,
    ],
    ends: (it) => [
      `this.db.insert(item).values(${it})`,
      `this.db.update(item).set({ b: 0, ...${it}, name: input.name }).where(eq(item.id, input.id))`,
      `this.db.insert(item).values([{ id: 1 }]).onConflictDoUpdate({ target: item.id, set: { c: 1, ...omit(${it}, 'a') } })`,
    ],
  },
  options: {
    type: 'any',
    starts: [
      `{ with: {}, columns: { id: true } }`,
      `{ with: { parent: input.flag }, columns: {  name: true }, limit: input.size }`,
    ],
    adds: (it, column, value) => [
      `${it}.where = eq(item.${column}, ${value});`,
      `${it}.orderBy = (row, { desc }) => (input.other ? [desc(row.${column})] : []);`,
      `${it}.with.children = { where: gt(item.${column}, ${value}), limit: 2 };`,
      `${it}.columns.${column} = true;`,
      `delete ${it}.with.parent;`,
    ],
    ends: (it) => [
      `this.db.query.item.findMany(${it})`,
      `this.db.query.item.findFirst({ ...${it} })`,
    ],
  },
};

export const LIBRARY: Library = {
  dependencies: { 'drizzle-orm': '^0.45.0' },
  files: { 'item.ts': SCHEMA },
  imports: `
import { and, desc, eq, gt, inArray, isNotNull, isNull, or, SQL, sql } from 'drizzle-orm';
import { NodePgDatabase } from 'drizzle-orm/node-postgres';
import { PgSelect } from 'drizzle-orm/pg-core';
import { item } from './item';`,
  parameters: 'private readonly db: NodePgDatabase',
  subjects: SUBJECTS,

  async connect(url, { modules, load, note }) {
    const schema = (modules['./item'] = load(SCHEMA));
    const { drizzle } = createRequire(import.meta.url)('drizzle-orm/node-postgres');
    const db = drizzle(url, { schema, logger: { logQuery: note } });
    const query = (sql: string) => db.$client.query(sql);
    await query(
      'CREATE TABLE item (id serial PRIMARY KEY, name text, size int, a int, b int, c int, d int)',
    );
    return { arguments: () => [db], query, close: () => db.$client.end() };
  },
};
