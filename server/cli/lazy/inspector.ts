export { createInspector } from '../../inspector/create-inspector';
export { parseConnectionUrl } from '../../postgres/connections/parse-connection-url';
export { resolveLogin } from '../../postgres/server/endpoint';
export { queryFromSql } from '../../sql/query-from-sql';
