import { fileURLToPath } from 'node:url';
import type { Json, Parameter, Query, Statement } from '../../server/model/query';
import type { Schema } from '../../server/model/schema';
import { readTables } from '../../server/postgres/catalog/read-tables';
import { openServer } from '../../server/postgres/server/open-server';
import { createDatabase, type TestDatabase } from './postgres';

/** Shared by the tests, so that the sandbox is set up once. */
export const SANDBOX_CACHE = fileURLToPath(
  new URL('../../node_modules/.cache/orm-lens', import.meta.url),
);

export const known = (value: Json): Parameter => ({ kind: 'known', value });
export const unknown = (
  name: string,
  around?: { prefix?: string; suffix?: string },
): Parameter => ({
  kind: 'unknown',
  name,
  type: 'unknown',
  ...around,
});

export function statement(sql: string, ...parameters: Parameter[]): Statement {
  return { sql, purpose: 'raw SQL', parameters };
}

export function queryOf(...statements: (string | Statement)[]): Query {
  return {
    complete: true,
    statements: statements.map((one) => (typeof one === 'string' ? statement(one) : one)),
    ...{ settings: [], switches: [], inputs: [], notes: [], problems: [] },
  };
}

/** The schema that a database has, or that a script builds, as if it had been read from code. */
export async function schemaOf(source: TestDatabase | string): Promise<Schema> {
  const { target } = typeof source === 'string' ? await createDatabase(source) : source;
  const server = await openServer(target);
  return {
    ...{ id: 'test', name: 'test', root: '/', dialect: 'postgres', entities: [] },
    library: { name: 'typeorm', version: '1.0.0', origin: 'bundled' },
    tables: await server.transaction({ access: 'read-only' }, readTables),
  };
}
