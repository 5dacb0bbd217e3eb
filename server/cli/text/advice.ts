import { contributionText } from '../../model/gain';
import {
  rewriteTitle,
  type Advice,
  type CodeEdit,
  type Maintenance,
  type Rewrite,
  type Suggestion,
  type Verifier,
} from '../../model/suggestion';
import { paint } from '../terminal';
import { figure, indent, paragraphs, place, section, type Lines } from './layout';
import { planText } from './plan';
import type { SqlFormatter } from './query';

const VERIFIERS: Readonly<Record<Verifier, string>> = {
  hypopg: 'with HypoPG',
  'temp-copy': 'on a TEMP copy',
  sandbox: 'by building it',
};

export function adviceText(advice: Advice, formatSql: SqlFormatter): Lines {
  const { suggestions, rewrites, alternatives, rejected, notes, comparisons } = advice;
  const rewritesText = (all: readonly Rewrite[]): Lines =>
    paragraphs(...all.map((each) => rewriteText(each, suggestions, formatSql)));
  const served = ({ statements, branch }: Suggestion): string =>
    branch
      ? `Serves the call ${branch.title}.`
      : `Serves statement${statements.length > 1 ? 's' : ''} ${statements.map((at) => at + 1).join(', ')}.`;
  return paragraphs(
    ...comparisons.map(({ statement, basis, after }) =>
      section(
        `Statement ${statement + 1} with the suggested indexes`,
        planText(after),
        `on ${basis}`,
      ),
    ),
    section(
      'Tried and rejected',
      rejected.flatMap(({ sql, reason }) => [sql, ...indent([paint('dim', reason)])]),
    ),
    stepsText('Maintenance', advice.maintenance),
    suggestionsText(suggestions.map((each) => suggestionText(each, [served(each)]))),
    indent(notes),
    section('Rewrites', rewritesText(rewrites), 'each returns the same rows'),
    section('Alternatives', rewritesText(alternatives), 'faster, but not the same'),
  );
}

function rewriteText(
  rewrite: Rewrite,
  suggestions: readonly Suggestion[],
  formatSql: SqlFormatter,
): Lines {
  const { statement, sql, reason, differs, indexes, costBefore, costAfter, basis } = rewrite;
  return [
    `Statement ${statement + 1}: ${paint('green', rewriteTitle(rewrite))}`,
    ...indent([
      reason,
      ...(differs ? [`${paint('yellow', 'Differs:')} ${differs}`] : []),
      `Cost ${figure(costBefore)} → ${figure(costAfter)}, on ${basis}.`,
      ...indexes.map(({ sql, index }) =>
        suggestions.some((each) => each.sql === sql)
          ? `Needs the suggested ${index.name}.`
          : `Needs ${paint('green', `${sql};`)}`,
      ),
      '',
      ...(rewrite.edit ? editText(rewrite.edit) : [formatSql(sql)]),
    ]),
  ];
}

function editText({ span, oldText, newText }: CodeEdit): Lines {
  const marked = (mark: string, text: string): string => text.replace(/^/gm, `${mark} `);
  return [
    paint('dim', place(span)),
    paint('red', marked('-', oldText)),
    paint('green', marked('+', newText)),
  ];
}

export function stepsText(heading: string, steps: readonly Maintenance[] = []): Lines {
  const lines = steps.flatMap(({ sql, reason }) => [
    paint('green', `${sql};`),
    ...indent([reason]),
  ]);
  return section(heading, lines, 'for you to run');
}

export function suggestionsText(suggestions: readonly Lines[]): Lines {
  if (!suggestions.length) return [paint('bold', 'No index to suggest.')];
  return section('Suggested indexes', paragraphs(...suggestions));
}

export function suggestionText(suggestion: Suggestion, served: Lines): Lines {
  const { sql, reason, verifiedBy, basis, estimatedBytes } = suggestion;
  const { extension } = suggestion.index;
  const size = estimatedBytes === undefined ? '' : `About ${sizeText(estimatedBytes)}. `;
  const remarks = [
    contributionText(suggestion, figure) ?? [],
    reason,
    `Verified ${VERIFIERS[verifiedBy]} (${basis}).`,
    size + suggestion.writeCost,
    ...(extension ? [`Needs the extension ${extension}.`] : []),
    ...suggestion.makesRedundant.map((name) => `Makes ${name} redundant.`),
  ];
  return [paint('green', `${sql};`), ...indent([...remarks.flat(), ...served])];
}

function sizeText(bytes: number): string {
  if (bytes >= 2 ** 30) return `${figure(bytes / 2 ** 30)} GB`;
  return bytes >= 2 ** 20 ? `${figure(bytes / 2 ** 20)} MB` : `${figure(bytes / 2 ** 10)} kB`;
}
