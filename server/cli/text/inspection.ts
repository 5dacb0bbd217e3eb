import type { Inspection } from '../../model/inspection';
import type { ExplainedStatement, PlanSource } from '../../model/plan';
import type { Query } from '../../model/query';
import { paint } from '../terminal';
import { adviceText } from './advice';
import { figure, indent, paragraphs, type Lines } from './layout';
import { planText } from './plan';
import { inspectionProblems, problemsText } from './problems';
import { assumptionsText, queryHeading, statementHeading, type SqlFormatter } from './query';

/** The suggestions come last, where the eye is when the command ends. */
export function inspectionText(
  query: Query,
  inspection: Inspection,
  position: string,
  formatSql: SqlFormatter,
): Lines {
  const { statements, advice } = inspection;
  const hasPlan = statements.some(({ plan }) => plan);
  return paragraphs(
    [...queryHeading(query, position), ...sourceText(inspection.source)],
    ...statements.map((statement, at) => [
      statementHeading(statement.purpose, at, statements.length),
      ...indent(statementText(statement, formatSql)),
    ]),
    hasPlan ? [totalsText(inspection)] : [],
    assumptionsText(query, inspection.values),
    advice && hasPlan ? adviceText(advice, formatSql) : [],
    problemsText(inspectionProblems(query, inspection)),
  );
}

export function sourceText({ kind, label, version }: PlanSource): Lines {
  const source = `Plans: ${label}${version && `, Postgres ${version}`}`;
  if (kind === 'server') return [paint('dim', source)];
  return [
    paint('yellow', source),
    paint('yellow', "The sandbox's figures are not your server's. For those, add --db URL."),
  ];
}

function statementText(statement: ExplainedStatement, formatSql: SqlFormatter): Lines {
  const { sql, tree, findings, error } = statement;
  return paragraphs(
    [formatSql(sql)],
    tree ? planText(tree) : [],
    findings.map(({ message }) => `${paint('yellow', '!')} ${message}`),
    error ? [`${paint('red', 'error:')} ${error}`] : [],
  );
}

function totalsText({ totals: { cost, planningTime, executionTime } }: Inspection): string {
  const parts = [
    `cost ${figure(cost)}`,
    planningTime !== undefined && `planning ${figure(planningTime)} ms`,
    executionTime !== undefined && `execution ${figure(executionTime)} ms`,
  ];
  return `${paint('bold', 'In all:')} ${parts.filter(Boolean).join(', ')}`;
}
