import type { UsedValue } from '../../model/plan';
import type { Input, Parameter, Query, Statement, StatementPurpose } from '../../model/query';
import { inputsInUse } from '../../model/switches';
import { describeLibrary } from '../../orm/libraries';
import { paint } from '../terminal';
import { columns, indent, paragraphs, place, section, shorten, type Lines } from './layout';
import { problemsText, problemText } from './problems';

export type SqlFormatter = (sql: string) => string;

const LONGEST_VALUE = 48;

const ORIGINS: Readonly<Record<UsedValue['origin'], string>> = {
  statistics: 'typical, by the statistics',
  'table rows': "from the table's rows",
  'made up': 'made up',
  supplied: 'given',
};

export function queryText(query: Query, position: string, formatSql: SqlFormatter): Lines {
  return paragraphs(
    queryHeading(query, position),
    ...query.statements.map((statement, at) => [
      statementHeading(statement.purpose, at, query.statements.length),
      ...indent([formatSql(statement.sql), ...parametersText(statement)]),
    ]),
    assumptionsText(query, []),
    problemsText(query.problems),
  );
}

export function queryHeading(query: Query, position: string): Lines {
  const { site, library, complete, statements } = query;
  const lines = [
    site ? `${paint('bold', site.title)}  ${place(site.span)}` : paint('bold', position),
  ];
  if (library) lines.push(paint('dim', `SQL by ${describeLibrary(library)}`));
  if (!complete && statements.length) {
    lines.push(paint('yellow', 'Incomplete: part of the query is not known until run time.'));
  }
  return lines;
}

export function statementHeading(purpose: StatementPurpose, at: number, total: number): string {
  const number = total === 1 ? 'Statement' : `Statement ${at + 1} of ${total}`;
  return paint(['bold', 'cyan'], `${number}: ${purpose}`);
}

/** All that the user can decide otherwise. `planned` has the values that a database was given. */
export function assumptionsText(query: Query, planned: readonly UsedValue[]): Lines {
  const switches = query.switches.map(({ name, on, span }) => [
    on ? paint('green', 'on') : paint('red', 'off'),
    name,
    paint('dim', place(span)),
  ]);
  const isPlanned = (input: Input): boolean =>
    planned.some(({ name }) => name === input.name || name.startsWith(`${input.name}[`));
  const inputs = [
    ...inputsInUse(query)
      .filter((input) => !isPlanned(input))
      .map(inputRow),
    ...planned.map(({ name, type, value, origin }) => [
      name,
      paint('green', type),
      `${shorten(JSON.stringify(value), LONGEST_VALUE)} (${ORIGINS[origin]})`,
    ]),
  ];
  const settings = query.settings.map(({ name, value }) => `${name} = ${value}`);
  return paragraphs(
    section('Switches', columns(switches), 'change one with --switch NAME=on|off'),
    section('Inputs', columns(inputs), 'change one with --set NAME=VALUE'),
    section('Settings', settings, 'for this inspection only'),
    section('Notes', query.notes.map(problemText)),
  );
}

function inputRow(input: Input): Lines {
  const options = input.options?.map((option) => JSON.stringify(option)).join(' | ');
  const value = options ? `${inputValue(input)}, one of ${options}` : inputValue(input);
  return [input.name, paint('green', input.type), value];
}

function inputValue({ value, supplied, role }: Input): string {
  if (value !== undefined) return JSON.stringify(value) + (supplied ? '' : ' (assumed)');
  return role === 'sql' ? paint('yellow', 'missing from the SQL') : 'known at run time';
}

/** Neighbours that read the same, such as the keys of a page, share a line. */
function parametersText({ parameters, inlinedKeys }: Statement): Lines {
  const texts = parameters.map(parameterText);
  const lines = texts.flatMap((text, at) => {
    if (text === texts[at - 1]) return [];
    let last = at;
    while (texts[last + 1] === text) last++;
    return `$${at + 1}${last > at ? ` to $${last + 1}` : ''}: ${text}`;
  });
  if (inlinedKeys) lines.push(`${inlinedKeys.text}: stand-ins for keys from an earlier statement`);
  return lines.map((line) => paint('dim', `-- ${line}`));
}

function parameterText(parameter: Parameter): string {
  switch (parameter.kind) {
    case 'known':
      return JSON.stringify(parameter.value);
    case 'unknown': {
      const { name, type, prefix = '', suffix = '' } = parameter;
      return prefix || suffix ? `\`${prefix}\${${name}}${suffix}\`` : `${name} (${type})`;
    }
    case 'key':
      return `${parameter.source.table}.${parameter.source.column} from an earlier statement`;
  }
}
