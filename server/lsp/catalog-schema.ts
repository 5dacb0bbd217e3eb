import type { Schema, Table } from '../model/schema';

/** A server's own tables, for a project whose code declares none. */
export function catalogSchema(name: string, tables: readonly Table[]): Schema {
  return {
    id: `database:${name}`,
    name,
    root: '',
    dialect: 'postgres',
    // No library made these tables, which an empty version says.
    library: { name: 'knex', version: '', origin: 'bundled' },
    tables,
    entities: [],
  };
}
