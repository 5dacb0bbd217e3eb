import fs from 'node:fs';
import { createRequire } from 'node:module';
import { compileFunction } from 'node:vm';
import { ts } from 'ts-morph';

const read = (file) => fs.readFileSync(new URL(`gym/${file}`, import.meta.url), 'utf8');

export const SCHEMA = read('schema.ts');
/** What drizzle-kit 0.31 generated from the schema. */
export const MIGRATION = read('drizzle/0000_start.sql');

export const IMPORTS = `
import * as orm from 'drizzle-orm';
import { and, asc, count, desc, eq, getTableColumns, gt, inArray, isNull, or, SQL, sql } from 'drizzle-orm';
import { alias, type PgSelect, QueryBuilder, union } from 'drizzle-orm/pg-core';
import { db } from './db';
import { ascents, climbers, events, leadRoutes, routes, waivers } from './schema';
`;

/** A project for `fixture`. Code before it is `main.ts`. */
export const GYM = `
//- package.json
{ "name": "gym", "dependencies": { "drizzle-orm": "^0.45.0" } }
//- schema.ts
${SCHEMA}
//- db.ts
import { drizzle } from 'drizzle-orm/node-postgres';
import * as schema from './schema';
export const db = drizzle(process.env.DATABASE_URL!, { schema, casing: 'snake_case' });
//- drizzle.config.ts
import { defineConfig } from 'drizzle-kit';
export default defineConfig({ dialect: 'postgresql', schema: './schema.ts', casing: 'snake_case' });
//- drizzle/0000_start.sql
${MIGRATION}
//- drizzle/meta/_journal.json
${read('drizzle/meta/_journal.json')}`;

export const requireReal = createRequire(import.meta.url);

/** Really runs TypeScript, and gives its exports. */
export function run(source: string, modules: Record<string, unknown> = {}, real = requireReal) {
  const compilerOptions = { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022 };
  const exports: Record<string, any> = {};
  const { outputText } = ts.transpileModule(source, { compilerOptions });
  compileFunction(outputText, ['exports', 'require'])(
    exports,
    (name) => modules[name] ?? real(name),
  );
  return exports;
}
