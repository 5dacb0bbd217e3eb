import { z } from 'zod';
import type { Choices, Parameter, Query, Statement } from '../model/query';
import type { Problem } from '../model/source';
import { atMost, type Context, type Paths, titled } from './tool';

const LONG_SQL = 1_200;
const MANY_COLUMNS =
  /(?:"?\w+"?\.)?"\w+"(?: as "[\w.]+")?, ((?:(?:"?\w+"?\.)?"\w+"(?: as "[\w.]+")?, ){6,})/gi;
export const FULL = 'Pass full: true for all.';

/** The arguments of the tools that take a call. */
export const CALL_INPUT = {
  position: z.string().describe('FILE:LINE[:COLUMN], anywhere in a query. FILE may be relative.'),
  switches: z
    .record(z.string(), z.boolean())
    .optional()
    .describe('Decides run-time conditions, by the names that an earlier answer listed.'),
  values: z
    .record(z.string(), z.json())
    .optional()
    .describe('Gives run-time values, by the names that an earlier answer listed.'),
  full: z.boolean().optional().describe('Shortens nothing.'),
};

/** The query at a position. Where there is none, the error lists those that the file has. */
export async function queryAt(
  position: string,
  choices: Choices,
  { analysis, paths }: Context,
): Promise<Query> {
  const cursor = paths.cursorOf(position);
  const query = await analysis.queryAt(cursor, choices);
  if (query.statements.length) {
    const names = query.switches.map(({ name }) => name);
    const unknown = Object.keys(choices.switches ?? {}).find((name) => !names.includes(name));
    if (unknown === undefined) return query;
    throw new Error(
      `The query has no switch "${unknown}". Its switches are: ${JSON.stringify(names)}.`,
    );
  }
  const reasons = query.problems.map((problem) => problemText(problem, paths));
  if (query.site)
    throw new Error(['No SQL could be worked out. Read the code at:', ...reasons].join('\n'));
  const sites = (await analysis.querySites(cursor.file))
    .sort(
      (a, b) =>
        Math.abs(a.span.start.line - cursor.line) - Math.abs(b.span.start.line - cursor.line),
    )
    .map(({ span, title }) => `${paths.placeOf(span)}:${span.start.column} ${title}`);
  const next = sites.length
    ? ['Give one of these positions:', ...atMost(10, sites, '')]
    : ['This file has no query. Give a line of a call that sends SQL.'];
  throw new Error([...reasons, ...next].join('\n'));
}

export function statementsText({ statements }: Query, full: boolean | undefined): string[] {
  const texts = statements.flatMap((statement, at) => [
    `-- ${at + 1}. ${statement.purpose}${parametersText(statement)}`,
    `${full ? statement.sql : shortened(statement.sql)};`,
  ]);
  return titled('SQL', full ? texts : atMost(16, texts, FULL));
}

/** What the answer rests on, and what could not be worked out. */
export function assumptionsText(query: Query, paths: Paths, full: boolean | undefined): string[] {
  const list = (lines: string[]): string[] =>
    atMost(
      full ? Infinity : 8,
      lines.map((line) => `- ${line}`),
      FULL,
    );
  const switches = Object.fromEntries(query.switches.map(({ name, on }) => [name, on]));
  const assumed = query.inputs
    .filter(({ role, supplied }) => role !== 'parameter' && !supplied)
    .map(({ name, type, value }) =>
      value === undefined ? `${name} (${type}) is not known` : `${name} = ${JSON.stringify(value)}`,
    );
  return [
    ...titled('Switches', query.switches.length ? [JSON.stringify(switches)] : []),
    ...titled('Values', list(assumed)),
    ...titled('Not worked out', list(query.problems.map((each) => problemText(each, paths)))),
    ...titled('Assumed', list(query.notes.map((each) => problemText(each, paths)))),
  ];
}

export function problemText({ message, span }: Problem, paths: Paths): string {
  return span ? `${paths.placeOf(span)}: ${message}` : message;
}

/** Most of an ORM's statement is its list of columns, which says the least. */
export function shortened(sql: string): string {
  if (sql.length <= LONG_SQL) return sql;
  return sql.replace(MANY_COLUMNS, (all, rest: string) => {
    const first = all.slice(0, -rest.length);
    return `${first}/* ${rest.split(', ').length - 1} more columns; see full: true */ `;
  });
}

function parametersText({ parameters }: Statement): string {
  const texts = parameters.map((parameter, at) => `$${at + 1} = ${parameterText(parameter)}`);
  return texts.length ? `: ${atMost(8, texts, '').join(', ')}` : '';
}

function parameterText(parameter: Parameter): string {
  if (parameter.kind === 'known') return JSON.stringify(parameter.value);
  if (parameter.kind === 'key') return `a key of ${parameter.source.table}`;
  const { name, prefix = '', suffix = '' } = parameter;
  return `${prefix}{${name.replace(/\s+/g, ' ')}}${suffix}`;
}
