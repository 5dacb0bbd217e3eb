import type { Control } from '../model/inspector';
import type { Query } from '../model/query';
import type { Schema } from '../model/schema';
import { findConnectionOffers } from '../postgres/connections/find-connection-offers';
import { parseConnectionUrl } from '../postgres/connections/parse-connection-url';
import type { Handlers } from './custom-messages';
import { tableAt } from './features/table-at';
import type { Inspectors } from './inspectors';
import { requireSchema } from './require-schema';
import type { Session } from './session';
import { sqlScript } from './sql-script';

export function requestHandlers(session: Session, inspectors: Inspectors): Handlers {
  const { worker, queries } = session;
  const schemaOf = async (id: string): Promise<Schema> => requireSchema(await worker.graph(), id);

  return {
    'ormLens/tableAt': (cursor) => tableAt(session, cursor),
    'ormLens/query': (subject) => queries.of(subject),
    'ormLens/sqlScript': async (subject) =>
      sqlScript(await queries.format(await queries.of(subject))),
    'ormLens/export': ({ schemaId, format }) => worker.call('exportSchema', schemaId, format),
    'ormLens/applyIndex': (request) => worker.call('applyIndex', request),

    'ormLens/connectionOffers': async () => [
      ...(await findConnectionOffers(session.configuration.analysis.roots)),
      ...(await worker.call('connectionOffers')),
    ],
    'ormLens/parseConnectionUrl': async ({ url }) => parseConnectionUrl(url),
    'ormLens/testConnection': ({ target }, control) =>
      inspectors.for(target).testConnection(target, control),

    async 'ormLens/inspect'(request, control) {
      // The graph has no schema for an application without tables, such as Knex without migrations.
      const schema = (await worker.graph()).schemas.find(({ id }) => id === request.query.schemaId);
      return inspectors.for(request.target).inspect({ ...request, schema }, control);
    },
    async 'ormLens/review'({ schemaId, target }, control) {
      const schema = await schemaOf(schemaId);
      const queries = await queriesOf(session, schema, control);
      return inspectors.for(target).review({ queries, target, schema }, control);
    },
    'ormLens/drift': async ({ schemaId, target }, control) =>
      inspectors.for(target).drift(await schemaOf(schemaId), target, control),
    'ormLens/readTables': ({ target }, control) =>
      inspectors.for(target).readTables(target, control),
  };
}

/** A query that could not be tied to any schema is included, so that the review lists it as skipped. */
async function queriesOf(session: Session, schema: Schema, control: Control): Promise<Query[]> {
  control.onProgress?.('Finding the queries');
  const sites = await session.worker.call('querySites');
  const queries: Query[] = [];
  for (const [position, site] of sites.entries()) {
    control.signal?.throwIfAborted();
    control.onProgress?.(
      `Reading query ${position + 1} of ${sites.length}`,
      position / sites.length,
    );
    const query = await session.queries.atOrWhyNot(site);
    if ((query.schemaId ?? schema.id) === schema.id) queries.push({ site, ...query });
  }
  return queries;
}
