import { costText, remarksOn, summarize } from '../../diff/summary';
import type { ChangeReport, QueryChange } from '../../model/changes';
import { rewriteTitle } from '../../model/suggestion';
import { capitalize } from '../../model/wording';
import { paint } from '../terminal';
import { findingText } from './findings';
import { indent, type Lines, paragraphs, place, section } from './layout';
import { problemsText } from './problems';

const MAX_SQL_LINES = 24;
const COLORS = { bad: 'red', doubtful: 'yellow', fine: 'green' } as const;

type SqlDiff = (query: QueryChange, mostLines: number) => string[];

/** The verdict comes last, where a terminal leaves it in view. */
export function changesText(report: ChangeReport, sqlDiff: SqlDiff): Lines {
  const { level, headline, others } = summarize(report);
  const queries = report.queries.toReversed().map((query) => queryText(query, sqlDiff));
  return paragraphs(
    section(
      'Schema',
      report.schema.map(({ message }) => message),
    ),
    section('Queries', paragraphs(...queries), report.source?.label),
    section('New findings', report.findings.flatMap(findingText)),
    problemsText(report.problems),
    [
      paint(['bold', COLORS[level]], `${headline}.`),
      ...(others.length ? [`${capitalize(others.join(', '))}.`] : []),
    ],
  );
}

function queryText(query: QueryChange, sqlDiff: SqlDiff): Lines {
  const { site, change, regressed, advice } = query;
  const painted = (line: string): string =>
    paint(line.startsWith('+') ? 'green' : line.startsWith('-') ? 'red' : 'dim', line);
  const state = regressed ? paint('red', 'regressed') : change;
  return [
    `${place(site.span)}  ${site.title}  ${state}, ${costText(query)}`,
    ...indent([
      ...remarksOn(query),
      ...(query.isSameSql ? [] : sqlDiff(query, MAX_SQL_LINES).map(painted)),
      ...(advice?.suggestions ?? []).map(({ sql }) => `Advice: ${sql};`),
      ...(advice?.rewrites ?? []).map(
        (rewrite) => `Advice: ${rewriteTitle(rewrite)}. \`orm-lens explain\` shows how.`,
      ),
    ]),
  ];
}
