import { createRequire } from 'node:module';
import { compileFunction } from 'node:vm';
import knex from 'knex';
import { ts } from 'ts-morph';
import { onTestFinished } from 'vitest';

/** Real Knex on a real database, for the length of one test. */
export function connect({ url }, options = {}) {
  const db = knex({ client: 'pg', connection: url, log: { warn() {} }, ...options });
  onTestFinished(() => db.destroy());
  return db;
}

/** Runs a fixture's source, which the analysis only reads, and gives its exports. */
export function run(source) {
  const compilerOptions = { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022 };
  const { outputText } = ts.transpileModule(source, { compilerOptions });
  const module = { exports: {} };
  const require = createRequire(import.meta.url);
  compileFunction(outputText, ['module', 'exports', 'require'])(module, module.exports, require);
  return module.exports as Record<string, (...args: unknown[]) => Promise<unknown>>;
}
