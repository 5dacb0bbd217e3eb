import type { Choices, Input, Parameter, Query, Statement } from '../model/query';
import { messageOf } from '../model/wording';
import { loadSqlParser, type Node, type SqlParser } from './parse';
import { quoteIdentifier } from './quote';
import { constantText, nodeAs } from './tree';

type Setting = Query['settings'][number];

/** The protocol has two bytes for the number of parameters. */
const MOST_PARAMETERS = 65_535;

/** SQL text as a query. Each `$n` is an input of that name, and leading `SET`s are its settings. */
export async function queryFromSql(text: string, choices: Choices = {}): Promise<Query> {
  const parser = await loadSqlParser();
  const nothing = { statements: [], settings: [], switches: [], inputs: [], notes: [] };
  try {
    const { settings, rest } = splitSettings(text, parser);
    const statements = rest.map((sql) => toStatement(sql, parser, choices));
    const count = Math.max(0, ...statements.map(({ parameters }) => parameters.length));
    const inputs = placeholders(count).map((name): Input => {
      const value = choices.values?.[name];
      return { name, type: 'unknown', role: 'parameter', value, supplied: value !== undefined };
    });
    const problems = rest.length ? [] : [{ message: 'The text holds no statement to explain.' }];
    return { ...nothing, complete: true, statements, settings, inputs, problems };
  } catch (error) {
    const message = `Postgres cannot read this SQL: ${messageOf(error)}.`;
    return { ...nothing, complete: false, problems: [{ message }] };
  }
}

/** `SET a.b = 1; SELECT 1` gives that setting, and `["SELECT 1"]`. Throws on bad syntax. */
export function splitSettings(
  text: string,
  parser: SqlParser,
): { settings: Setting[]; rest: string[] } {
  const statements = parser.split(text);
  const settings: Setting[] = [];
  for (const statement of statements) {
    const setting = settingOf(statement, parser);
    if (!setting) break;
    settings.push(setting);
  }
  return { settings, rest: statements.slice(settings.length) };
}

function settingOf(statement: string, parser: SqlParser): Setting | undefined {
  const [tree] = parser.parse(statement);
  const { kind, name, args = [] } = nodeAs(tree, 'VariableSetStmt') ?? {};
  if (kind !== 'VAR_SET_VALUE' || !name) return undefined;
  const values = args.map(argumentText);
  // The parser has taken the quotes off, and set_config reads the path as a list of names again.
  const items = name.toLowerCase() === 'search_path' ? values.map(schemaInPath) : values;
  return { name, value: items.join(', ') };
}

function argumentText(argument: Node): string {
  // Only SET TIME ZONE takes a typed literal.
  const interval = nodeAs(argument, 'TypeCast')?.arg;
  if (interval) return `INTERVAL '${argumentText(interval)}'`;
  return constantText(argument) ?? '';
}

function schemaInPath(name: string): string {
  return /^[a-z_][a-z\d_]*$/.test(name) ? name : quoteIdentifier(name);
}

function toStatement(sql: string, parser: SqlParser, { values }: Choices): Statement {
  const highest = parser
    .scan(sql)
    .reduce((most, { text }) => Math.max(most, Number(/^\$(\d+)$/.exec(text)?.[1] ?? 0)), 0);
  if (highest > MOST_PARAMETERS) throw new Error(`there is no parameter $${highest}`);
  const parameters = placeholders(highest).map((name): Parameter => {
    const value = values?.[name];
    return value === undefined
      ? { kind: 'unknown', name, type: 'unknown' }
      : { kind: 'known', value };
  });
  return { sql, purpose: 'raw SQL', parameters };
}

function placeholders(count: number): string[] {
  return Array.from({ length: count }, (_, at) => `$${at + 1}`);
}
