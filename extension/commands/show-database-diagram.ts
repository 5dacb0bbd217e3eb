import type { Schema } from '../../server/model/schema';
import { requireServer } from '../connections/pick-target';
import { withCancellableProgress } from '../feedback';
import type { Services } from '../services';

/** Draws the server's own catalog, for a project that has no entities. */
export async function showDatabaseDiagram(services: Services): Promise<void> {
  if (!(await requireServer(services))) return;
  const target = await services.connections.target();
  if (target.kind !== 'server') return;

  const { name } = target.connection;
  const tables = await withCancellableProgress(`Reading the tables of ${name}`, (control) =>
    services.server.request('ormLens/readTables', { target }, control),
  );
  if (tables.length === 0) throw new Error(`${name} has no tables that this user can see.`);

  const schema: Schema = {
    id: `database:${name}`,
    name,
    root: '',
    dialect: 'postgres',
    // No library made these tables, which an empty version says.
    library: { name: 'knex', version: '', origin: 'bundled' },
    tables,
    entities: [],
  };
  const graph = { schemas: [schema], problems: [], searched: { roots: [], files: 0 } };
  services.diagrams.showDatabase(name, graph);
}
