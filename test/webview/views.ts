import type { ExplainedStatement, Inspection, RawPlanNode } from '../../server/model/plan';
import type { Query, QuerySite } from '../../server/model/query';
import type { Suggestion } from '../../server/model/suggestion';
import { verdictOf } from '../../server/model/verdict';
import type { ExplainView } from '../../server/model/webview-messages';
import { toPlanTree } from '../../server/postgres/plan/plan-tree';
import { spanAt } from './schemas';

/** A node as EXPLAIN gives it. */
export function node(
  type: string,
  cost: number,
  properties: Record<string, unknown> = {},
  ...Plans: RawPlanNode[]
): RawPlanNode {
  const costs = { 'Startup Cost': 0, 'Total Cost': cost, 'Plan Rows': 100 };
  return { 'Node Type': type, ...costs, ...properties, Plans };
}

export function scan(table: string, cost: number, properties = {}): RawPlanNode {
  return node('Seq Scan', cost, { 'Relation Name': table, Alias: table, ...properties });
}

export const SITE: QuerySite = {
  key: 'PostService.page',
  title: 'PostService.page: getManyAndCount',
  span: spanAt('/app/src/post.service.ts', 21),
};

export const SUGGESTION: Suggestion = {
  sql: 'CREATE INDEX "IDX_post_editorId" ON "post" ("editorId")',
  index: {
    name: 'IDX_post_editorId',
    schema: null,
    table: 'post',
    method: 'btree',
    keys: [{ column: 'editorId' }],
  },
  verifiedBy: 'temp-copy',
  basis: 'a 10% sample of "post"',
  reason: 'Finds the posts of one editor without reading the whole table.',
  otherValues: 'For rare values, the cost goes from 900 to 4.',
  adds: { rows: { before: 500_000, after: 120, isShared: false }, factor: 200 },
  statements: [0, 1],
  costBefore: 9000,
  costAfter: 45,
  concurrentSql: [],
  estimatedBytes: 3 * 1024 * 1024,
  writeCost: 'Each insert updates 3 indexes, up from 2.',
  makesRedundant: ['IDX_old'],
};

export const ROWS_SQL =
  'SELECT "post"."id" AS "post_id", "post"."title" AS "post_title", "user"."id" AS "user_id", ' +
  '"user"."email" AS "user_email", "user"."name" AS "user_name" FROM "post" "post" ' +
  'LEFT JOIN "user" "user" ON "user"."id"="post"."authorId" WHERE "post"."editorId" = $1 LIMIT 20';

export const QUERY: Query = {
  site: SITE,
  schemaId: 'app',
  library: { name: 'typeorm', version: '0.3.31', origin: 'bundled' },
  complete: true,
  statements: [
    {
      sql: ROWS_SQL,
      purpose: 'rows',
      parameters: [{ kind: 'unknown', name: 'editorId', type: 'string' }],
    },
    {
      sql: 'SELECT COUNT(1) FROM "post" WHERE "title" = $1',
      purpose: 'count',
      parameters: [{ kind: 'known', value: 'draft' }],
    },
  ],
  settings: [],
  switches: [{ name: 'filter.editorId', on: true, span: SITE.span }],
  inputs: [
    { name: 'editorId', type: 'string', role: 'parameter', supplied: false },
    { name: 'size', type: 'number', role: 'paging', value: 20, supplied: false },
    {
      name: 'order',
      type: 'Order',
      role: 'choice',
      options: ['ASC', 'DESC'],
      value: 'ASC',
      supplied: false,
    },
  ],
  notes: [{ kind: 'assumption', message: 'Explained as called from PostController.list.' }],
  problems: [],
};

export const JOIN_PLAN = node(
  'Hash Join',
  8000,
  { 'Join Type': 'Left', 'Hash Cond': '(post."authorId" = "user".id)' },
  scan('post', 7000, { Filter: `("title" = 'editorId')` }),
  node('Hash', 50, {}, scan('user', 50)),
);

function explained(position: number, Plan: RawPlanNode, finding: string): ExplainedStatement {
  const plan = { Plan };
  const nodeId = Plan.Plans?.length ? 1 : 0;
  const findings = [{ kind: 'sequential-scan', message: finding, nodeId, weight: 0.9 }] as const;
  return {
    ...QUERY.statements[position]!,
    plan,
    tree: toPlanTree(plan),
    rowsRead: 250_000,
    findings,
  };
}

export const INSPECTION: Inspection = {
  source: { kind: 'sandbox', label: 'Sandbox', version: '17.5' },
  analyzed: false,
  statements: [
    explained(0, JOIN_PLAN, 'Reads all 250,000 rows of post to keep 100.'),
    explained(1, scan('post', 1000), 'Counts by reading the whole table.'),
  ],
  totals: { cost: 9000, rowsRead: 500_000, planningTime: 0.42 },
  values: [{ name: 'editorId', value: '42', type: 'uuid', origin: 'statistics' }],
  verdict: verdictOf([{ level: 'slow', headline: '1 index would speed this up' }]),
  advice: {
    suggestions: [SUGGESTION],
    effects: [
      { statement: 0, rows: 0.0004, cost: 0.005 },
      { statement: 1, rows: 0.00008, cost: 0.005 },
    ],
    rewrites: [],
    alternatives: [],
    maintenance: [],
    rejected: [{ sql: 'CREATE INDEX ON "post" ("title")', reason: 'The planner did not use it.' }],
    notes: ['user is too small to need an index.'],
    comparisons: [
      {
        statement: 1,
        basis: SUGGESTION.basis,
        before: toPlanTree({ Plan: scan('post', 1000) }),
        after: toPlanTree({ Plan: scan('post', 8, { 'Node Type': 'Index Scan' }) }),
      },
    ],
  },
  problems: [],
};

export const EXPLAINED: ExplainView = {
  kind: 'explain',
  query: QUERY,
  choices: {},
  inspection: INSPECTION,
  indexStates: { [SUGGESTION.sql]: { refusals: {} } },
  entities: { post: 'Post', user: 'User' },
  library: 'typeorm',
};
