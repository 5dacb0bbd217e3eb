import type { Inspection } from '../model/inspection';
import type { Control, InspectRequest } from '../model/inspector';
import type { ExplainedStatement, RawPlan } from '../model/plan';
import type { Query, Statement } from '../model/query';
import type { Problem } from '../model/source';
import { readRowCounts } from '../postgres/catalog/read-row-counts';
import type { BoundStatement, Database, Session } from '../postgres/database';
import { isExplainable } from '../postgres/plan/analyze-guard';
import { explain } from '../postgres/plan/explain';
import { planFindings } from '../postgres/plan/plan-findings';
import { toPlanTree } from '../postgres/plan/plan-tree';
import { rowsRead } from '../postgres/plan/rows-read';
import { isAllowedSetting } from '../postgres/settings';
import { describeStatementError } from '../postgres/statement-errors';
import { ValueBinder } from '../postgres/values/value-binder';
import { parseSql, type Node } from '../sql/parse';

export interface ExplainedQuery {
  readonly inspection: Inspection;
  /** One for each statement. That of a statement without a plan is {@link NOTHING_TO_PLAN}. */
  readonly bound: readonly BoundStatement[];
}

/** EXPLAIN rejects it, so text that failed our checks is never sent by a later stage. */
const NOTHING_TO_PLAN: BoundStatement = { sql: '', values: [], picked: [] };

/** Plans every statement of a call, and runs none. One that fails does not hide the others. */
export async function explainQuery(
  query: Query,
  database: Database,
  values: InspectRequest['values'],
  control: Control,
): Promise<ExplainedQuery> {
  const losses = await database.include?.(
    query.statements.map(({ sql }) => sql),
    control,
  );
  const { source } = database;
  const problems: Problem[] = [
    ...(losses ?? []).map((message) => ({ message, kind: 'assumption' as const })),
    ...query.settings
      .filter(({ name }) => !isAllowedSetting(name))
      .map(({ name }) => ({
        message: `SET ${name} was left out. Only the planner's settings and the application's own are applied.`,
        kind: 'assumption' as const,
      })),
  ];
  const failed = ({ sql, purpose }: Statement, error: string): Planned => ({
    explained: { sql, purpose, findings: [], error },
    bound: NOTHING_TO_PLAN,
  });

  control.onProgress?.('Planning');
  const options = {
    access: 'read-only',
    settings: query.settings,
    signal: control.signal,
  } as const;
  const { results, used } = await database
    .transaction(options, async (session) => {
      const binder = new ValueBinder(session, values);
      const results: Planned[] = [];
      for (const statement of query.statements) {
        const tree = await parseQuery(statement.sql);
        results.push(
          typeof tree === 'string'
            ? failed(statement, tree)
            : await session
                .attempt(() => planStatement(session, binder, statement, tree))
                .catch((error: unknown) =>
                  failed(statement, describeStatementError(error, source)),
                ),
        );
      }
      return { results, used: binder.used };
    })
    .catch((error: unknown) => {
      if (query.settings.length === 0) throw error;
      const message = `A SET failed: ${describeStatementError(error, source)}`;
      return { results: query.statements.map((statement) => failed(statement, message)), used: [] };
    });

  const statements = results.map(({ explained }) => explained);
  return {
    inspection: {
      source,
      analyzed: false,
      statements,
      totals: totalsOf(statements),
      values: used,
      problems,
    },
    bound: results.map(({ bound }) => bound),
  };
}

interface Planned {
  readonly explained: ExplainedStatement;
  readonly bound: BoundStatement;
}

/** The statement's tree, or why it is not sent. */
async function parseQuery(sql: string): Promise<Node | string> {
  try {
    const [tree, ...more] = await parseSql(sql);
    if (more.length > 0) return 'The text holds several statements. Explain them one at a time.';
    if (tree && isExplainable(tree)) return tree;
    return 'Only SELECT, INSERT, UPDATE, DELETE and MERGE have a plan.';
  } catch (error) {
    return `Postgres cannot read this statement: ${(error as Error).message}.`;
  }
}

async function planStatement(
  session: Session,
  binder: ValueBinder,
  statement: Statement,
  tree: Node,
): Promise<Planned> {
  const bound = await binder.bind(statement, tree);
  const plan = await explain(session, bound);
  return {
    bound,
    explained: { sql: bound.sql, purpose: statement.purpose, ...(await readPlan(session, plan)) },
  };
}

export async function readPlan(
  session: Session,
  plan: RawPlan,
): Promise<Pick<ExplainedStatement, 'plan' | 'tree' | 'rowsRead' | 'findings'>> {
  const tree = toPlanTree(plan);
  const sizes = await readRowCounts(session, plan);
  return { plan, tree, rowsRead: rowsRead(plan, sizes), findings: planFindings(plan, tree, sizes) };
}

export function totalsOf(statements: readonly ExplainedStatement[]): Inspection['totals'] {
  const sum = (read: (plan: RawPlan) => number | undefined): number | undefined => {
    const figures = statements.flatMap(({ plan }) => (plan && read(plan)) ?? []);
    return figures.length > 0 ? Number(figures.reduce((a, b) => a + b).toFixed(3)) : undefined;
  };
  return {
    cost: sum((plan) => plan.Plan['Total Cost']) ?? 0,
    rowsRead: statements.reduce((total, { rowsRead = 0 }) => total + rowsRead, 0),
    planningTime: sum((plan) => plan['Planning Time']),
    executionTime: sum((plan) => plan['Execution Time']),
  };
}
