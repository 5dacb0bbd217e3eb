import { nameOfTarget } from '../../server/model/connection';
import { requireCatalog } from '../connections/pick-target';
import { withCancellableProgress } from '../feedback';
import type { Services } from '../services';

/** Draws the server's own catalog, for a project that has no entities. */
export async function showDatabaseDiagram(services: Services): Promise<void> {
  if (!(await requireCatalog(services))) return;
  const target = await services.connections.target();
  if (target.kind === 'sandbox') return;

  const name = nameOfTarget(target);
  const schema = await withCancellableProgress(`Reading the tables of ${name}`, (control) =>
    services.server.request('ormLens/readCatalog', { target }, control),
  );
  if (schema.tables.length === 0) throw new Error(`${name} has no tables that this user can see.`);

  const graph = { schemas: [schema], problems: [], searched: { roots: [], files: 0 } };
  services.diagrams.showDatabase(name, graph);
}
