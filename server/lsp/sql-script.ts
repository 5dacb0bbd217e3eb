import { describeLibrary } from '../orm/libraries';
import { assumptionsOf, describeParameter } from './describe-query';
import type { FormattedQuery } from './snapshot';

/** A query's statements in full, with their purposes, parameters and assumptions as comments. */
export function sqlScript({ query, formatted }: FormattedQuery): string {
  const heading = comments([
    query.site?.title,
    query.library && `As sent by ${describeLibrary(query.library)}.`,
    query.complete ? undefined : 'Incomplete: part of the query could not be worked out.',
    ...query.problems.map(({ message }) => message),
    ...assumptionsOf(query),
  ]);
  const statements = query.statements.map(({ sql, purpose, parameters }, position) => {
    const about = comments([`${position + 1}. ${purpose}`, ...parameters.map(describeParameter)]);
    return `${about}\n${terminated(formatted[position] ?? sql)}`;
  });
  return `${[heading, ...statements].filter(Boolean).join('\n\n')}\n`;
}

function comments(lines: readonly (string | undefined)[]): string {
  return lines.flatMap((line) => (line ? `-- ${line.replace(/\s+/g, ' ')}` : [])).join('\n');
}

/** A semicolon after a closing comment would be part of it. */
function terminated(sql: string): string {
  return /--[^\n]*$/.test(sql) ? `${sql}\n;` : `${sql};`;
}
