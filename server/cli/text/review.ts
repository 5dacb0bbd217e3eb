import { concernsOf, LEADING_CONCERNS, type Concern } from '../../model/concerns';
import { contributionText, roughly } from '../../model/gain';
import type { QuerySite } from '../../model/query';
import type { Review } from '../../model/review';
import { describeSiteLoad } from '../../model/site-load';
import { count } from '../../model/wording';
import { paint } from '../terminal';
import { stepsText, suggestionsText, suggestionText } from './advice';
import { sourceText } from './inspection';
import { columns, figure, indent, paragraphs, place, section, type Lines } from './layout';

/** What matters most comes last, where the eye is when the command ends. */
export function reviewText(review: Review): Lines {
  const { source, queries, indexes, maintenance, needlessIndexes, skipped } = review;
  const { leftOut = [], notes = [] } = review;
  const ranking = queries.flatMap(({ site, rowsRead, cost, finding, load }) => [
    [figure(roughly(rowsRead)), figure(cost), siteText(site)],
    ...(load ? [['', '', describeSiteLoad(load)]] : []),
    ...(finding ? [['', '', `${paint('yellow', '!')} ${finding}`]] : []),
  ]);
  const suggestions = indexes.map(({ suggestion, serves }) =>
    suggestionText(suggestion, ['Serves:', ...indent(serves.map(siteText))]),
  );
  return paragraphs(
    sourceText(source),
    section(
      `Queries by ${queries.some(({ load }) => load) ? 'real load' : 'cost'}`,
      ranking.length ? columns([['Rows read', 'Cost'], ...ranking]) : [],
    ),
    section(
      'Skipped',
      skipped.flatMap(({ site, reason }) => [siteText(site), ...indent([reason])]),
    ),
    section(
      'Left out',
      leftOut.flatMap(({ sql, reason }) => [sql, ...indent([paint('dim', reason)])]),
    ),
    stepsText('Maintenance', maintenance),
    stepsText('Indexes to drop', needlessIndexes),
    suggestionsText(suggestions),
    indent(notes),
    section(
      'What matters most',
      concernsOf(review).slice(0, LEADING_CONCERNS).flatMap(concernText),
    ),
    [
      `${count(queries.length, 'query', 'queries')} explained, ${skipped.length} skipped, ` +
        `${count(indexes.length, 'index', 'indexes')} suggested.`,
    ],
  );
}

function concernText(concern: Concern, position: number): Lines {
  const [title, remark] =
    concern.kind === 'query'
      ? [siteText(concern.site), concern.finding]
      : [
          `${paint('green', `${concern.suggestion.sql};`)}  ${paint('dim', count(concern.serves.length, 'query', 'queries'))}`,
          contributionText(concern.suggestion, figure),
        ];
  return [`${`${position + 1}.`.padEnd(3)} ${title}`, ...(remark ? [`    ${remark}`] : [])];
}

function siteText({ title, span }: QuerySite): string {
  return `${title}  ${paint('dim', place(span))}`;
}
