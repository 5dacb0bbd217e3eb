import { measuresOf } from '../../model/gain';
import type { Inspection } from '../../model/inspection';
import type { ExplainedStatement, PlanSource } from '../../model/plan';
import type { Query } from '../../model/query';
import { describeStandIn } from '../../model/source-wording';
import type { Verdict } from '../../model/verdict';
import { capitalize } from '../../model/wording';
import { paint } from '../terminal';
import { adviceText } from './advice';
import { columns, figure, indent, paragraphs, section, type Lines } from './layout';
import { planText } from './plan';
import { inspectionProblems, problemsText } from './problems';
import { assumptionsText, queryHeading, statementHeading, type SqlFormatter } from './query';

/** The verdict and the figures come first, and the suggestions last, where the eye is when the command ends. */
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
    inspection.verdict ? verdictText(inspection.verdict, query) : [],
    hasPlan ? measuresText(inspection) : [],
    ...statements.map((statement, at) => [
      statementHeading(statement.purpose, at, statements.length),
      ...indent(statementText(statement, formatSql)),
    ]),
    assumptionsText(query, inspection.values),
    advice && hasPlan ? adviceText(advice, formatSql) : [],
    problemsText(inspectionProblems(query, inspection)),
  );
}

export function sourceText(source: PlanSource): Lines {
  const { kind, label, version } = source;
  const title = `Plans: ${label}${version && `, Postgres ${version}`}`;
  if (kind !== 'sandbox')
    return [title, ...describeStandIn(source)].map((line) => paint('dim', line));
  return [
    paint('yellow', title),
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

const LEVELS = { fine: 'green', slow: 'red', unknown: 'yellow' } as const;

function verdictText({ level, headline, details, worstBranch }: Verdict, query: Query): Lines {
  const flags = (worstBranch?.switches ?? [])
    .filter(({ name, on }) => !query.switches.some((own) => own.name === name && own.on === on))
    .map(({ name, on }) => `--switch ${shellWord(`${name}=${on ? 'on' : 'off'}`)}`);
  return [
    `${paint(LEVELS[level], `${capitalize(level)}:`)} ${paint('bold', headline)}`,
    ...indent([
      ...details,
      ...(flags.length ? [`To see that branch, add ${flags.join(' ')}`] : []),
    ]),
  ];
}

function shellWord(text: string): string {
  return /^[\w.=-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

function measuresText(inspection: Inspection): Lines {
  const { planningTime = 0, executionTime } = inspection.totals;
  const rows = measuresOf(inspection).map(({ label, now, after }) => [
    label,
    figure(now),
    after === undefined ? '' : `→ ${figure(after)} with the suggested indexes`,
  ]);
  const time =
    executionTime === undefined
      ? []
      : [['Time', `${figure(executionTime)} ms`, `and ${figure(planningTime)} ms to plan`]];
  return section('In all', columns([...rows, ...time]), inspection.analyzed ? '' : 'estimated');
}
