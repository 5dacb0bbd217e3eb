import { nameOfTarget, type Target } from '../model/connection';
import type { Control, InspectRequest } from '../model/inspector';
import { QueryStream } from '../model/query-stream';
import type { Schema } from '../model/schema';
import { weighReview } from '../model/weigh-review';
import { findConnectionOffers } from '../postgres/connections/find-connection-offers';
import { parseConnectionUrl } from '../postgres/connections/parse-connection-url';
import { catalogSchema } from './catalog-schema';
import type { Handlers } from './custom-messages';
import { propertyAt, renameOf } from './features/property-uses';
import { tableAt } from './features/table-at';
import type { Inspectors } from './inspectors';
import { locateLoad } from './locate-load';
import { requireSchema } from './require-schema';
import { reviewChanges } from './review-changes';
import type { Session } from './session';
import { sqlScript } from './sql-script';
import { tablesFingerprint } from './tables-fingerprint';

const NOTHING_TO_BUILD_FROM =
  'The sandbox is built from entities or migrations, and none were found. Connect a database instead.';

export function requestHandlers(session: Session, inspectors: Inspectors): Handlers {
  const { worker, queries } = session;
  const schemaOf = async (id: string): Promise<Schema> => requireSchema(await worker.graph(), id);
  const catalogOf = async (target: Target, control: Control): Promise<Schema> => {
    if (target.kind === 'sandbox') throw new Error(NOTHING_TO_BUILD_FROM);
    const tables = await inspectors.for(target).readTables(target, control);
    return catalogSchema(nameOfTarget(target), tables);
  };

  return {
    'ormLens/tableAt': (cursor) => tableAt(session, cursor),
    'ormLens/propertyAt': (cursor) => propertyAt(session, cursor),
    'ormLens/rename': (request, { signal }) => renameOf(session, request, signal),
    'ormLens/query': (subject) => queries.of(subject),
    'ormLens/sqlScript': async (subject) =>
      sqlScript(await queries.format(await queries.of(subject))),
    'ormLens/tablesFingerprint': async (query) => tablesFingerprint(await worker.graph(), query),
    'ormLens/checkWorkspace': () => session.workspaceFindings.check(),
    'ormLens/export': ({ schemaId, format }) => worker.call('exportSchema', schemaId, format),
    'ormLens/applyIndex': (request) => worker.call('applyIndex', request),
    'ormLens/applyIndexes': (request) => worker.call('applyIndexes', request),
    'ormLens/indexStates': (request) => worker.call('indexStates', request),

    'ormLens/connectionOffers': async () => [
      ...(await findConnectionOffers(session.configuration.analysis.roots)),
      ...(await worker.call('connectionOffers')),
    ],
    'ormLens/parseConnectionUrl': async ({ url }) => parseConnectionUrl(url),
    'ormLens/planningSettings': () => worker.call('planningSettings'),
    'ormLens/snapshot': (request, control) =>
      inspectors.for(request.target).snapshot(request, control),
    'ormLens/testConnection': ({ target }, control) =>
      inspectors.for(target).testConnection(target, control),

    async 'ormLens/inspect'(request, control) {
      // The graph has no schema for an application without tables, such as a query builder's without migrations.
      const schema = (await worker.graph()).schemas.find(({ id }) => id === request.query.schemaId);
      if (!schema && request.query.site && request.target.kind === 'sandbox') {
        throw new Error(NOTHING_TO_BUILD_FROM);
      }
      const code: InspectRequest['code'] = {
        surroundings: (query) => worker.call('surroundings', query),
        rewriteEdit: (each) => worker.call('rewriteEdit', each),
      };
      return inspectors.for(request.target).inspect({ ...request, schema, code }, control);
    },
    async 'ormLens/review'({ schemaId, target, rows }, control) {
      const schema = await (schemaId === undefined
        ? catalogOf(target, control)
        : schemaOf(schemaId));
      const stream = new QueryStream(
        {
          graph: () => worker.graph(),
          queryFiles: () => worker.call('queryFiles'),
          querySites: (file) => worker.call('querySites', file),
          queryOf: (site) => queries.atOrWhyNot(site),
        },
        schemaId,
      );
      const request = { queries: stream, target, schema, rows };
      const review = await inspectors.for(target).review(request, control);
      return {
        review: weighReview(review, session.configuration.loads),
        schemaId: stream.schemaId,
      };
    },
    'ormLens/reviewChanges': (params, control) =>
      reviewChanges(params, session, inspectors.for(params.target), control),
    'ormLens/locate': (source, control) => locateLoad(source, worker, inspectors, control),
    'ormLens/drift': async ({ schemaId, target }, control) =>
      inspectors.for(target).drift(await schemaOf(schemaId), target, control),
    'ormLens/readCatalog': ({ target }, control) => catalogOf(target, control),
  };
}
