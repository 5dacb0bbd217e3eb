import type { Advice, Suggestion, Verifier } from '../../model/suggestion';
import { paint } from '../terminal';
import { figure, indent, type Lines, paragraphs, section } from './layout';
import { planText } from './plan';

const VERIFIERS: Readonly<Record<Verifier, string>> = {
  hypopg: 'with HypoPG',
  'temp-copy': 'on a TEMP copy',
  sandbox: 'by building it',
};

export function adviceText({ suggestions, rejected, notes, comparisons }: Advice): Lines {
  const served = ({ statements }: Suggestion): string =>
    `Serves statement${statements.length > 1 ? 's' : ''} ${statements.map((at) => at + 1).join(', ')}.`;
  return paragraphs(
    ...comparisons.map(({ statement, basis, before, after }) =>
      section(
        `Statement ${statement + 1} with the suggested indexes`,
        planText(after),
        `cost ${figure(before.totalCost)} → ${figure(after.totalCost)}, on ${basis}`,
      ),
    ),
    section(
      'Tried and rejected',
      rejected.flatMap(({ sql, reason }) => [sql, ...indent([paint('dim', reason)])]),
    ),
    suggestionsText(suggestions.map((each) => suggestionText(each, [served(each)]))),
    indent(notes),
  );
}

export function suggestionsText(suggestions: readonly Lines[]): Lines {
  if (!suggestions.length) return [paint('bold', 'No index to suggest.')];
  return section('Suggested indexes', paragraphs(...suggestions));
}

export function suggestionText(suggestion: Suggestion, served: Lines): Lines {
  const { sql, reason, costBefore, costAfter, verifiedBy, basis, estimatedBytes } = suggestion;
  const { extension } = suggestion.index;
  const size = estimatedBytes === undefined ? '' : `About ${sizeText(estimatedBytes)}. `;
  const remarks = [
    reason,
    `Cost ${figure(costBefore)} → ${figure(costAfter)}, verified ${VERIFIERS[verifiedBy]} (${basis}).`,
    size + suggestion.writeCost,
    ...(extension ? [`Needs the extension ${extension}.`] : []),
    ...suggestion.makesRedundant.map((name) => `Makes ${name} redundant.`),
  ];
  return [paint('green', `${sql};`), ...indent([...remarks, ...served])];
}

function sizeText(bytes: number): string {
  if (bytes >= 2 ** 30) return `${figure(bytes / 2 ** 30)} GB`;
  return bytes >= 2 ** 20 ? `${figure(bytes / 2 ** 20)} MB` : `${figure(bytes / 2 ** 10)} kB`;
}
