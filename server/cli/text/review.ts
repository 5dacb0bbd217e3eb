import type { QuerySite } from '../../model/query';
import type { Review } from '../../model/review';
import { count } from '../../model/wording';
import { paint } from '../terminal';
import { stepsText, suggestionsText, suggestionText } from './advice';
import { sourceText } from './inspection';
import { figure, indent, type Lines, paragraphs, place, section } from './layout';

export function reviewText(review: Review): Lines {
  const { source, queries, indexes, maintenance, needlessIndexes, skipped, notes = [] } = review;
  const costWidth = figure(queries[0]?.cost ?? 0).length + 3;
  const ranking = queries.flatMap(({ site, cost, finding }) => [
    figure(cost).padEnd(costWidth) + siteText(site),
    ...(finding ? [`${' '.repeat(costWidth)}${paint('yellow', '!')} ${finding}`] : []),
  ]);
  const suggestions = indexes.map(({ suggestion, serves }) =>
    suggestionText(suggestion, ['Serves:', ...indent(serves.map(siteText))]),
  );
  return paragraphs(
    sourceText(source),
    section('Queries by cost', ranking),
    section(
      'Skipped',
      skipped.flatMap(({ site, reason }) => [siteText(site), ...indent([reason])]),
    ),
    stepsText('Maintenance', maintenance),
    stepsText('Indexes to drop', needlessIndexes),
    suggestionsText(suggestions),
    indent(notes),
    [
      `${count(queries.length, 'query', 'queries')} explained, ${skipped.length} skipped, ` +
        `${count(indexes.length, 'index', 'indexes')} suggested.`,
    ],
  );
}

function siteText({ title, span }: QuerySite): string {
  return `${title}  ${paint('dim', place(span))}`;
}
