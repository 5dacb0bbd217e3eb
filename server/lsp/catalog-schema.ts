import type { Schema, Table } from '../model/schema';

/** A server's own tables, for a project whose code declares none. */
export function catalogSchema(name: string, tables: readonly Table[]): Schema {
  return {
    id: `database:${name}`,
    name,
    root: '',
    dialect: 'postgres',
    library: { name: '', version: '', origin: 'bundled' },
    tables,
    entities: [],
  };
}
