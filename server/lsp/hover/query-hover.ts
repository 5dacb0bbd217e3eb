import { LINKED_COMMANDS } from '../../model/protocol';
import type { QuerySite, Statement } from '../../model/query';
import { capitalize, count } from '../../model/wording';
import { describeLibrary } from '../../orm/libraries';
import { assumptionsOf, describeParameter } from '../describe-query';
import type { FormattedQuery } from '../snapshot';
import { blocks, bullets, code, commandLink, inline, sqlBlock, text } from './markdown';

/** Four or more lines like `"post"."id" AS "post_id",` */
const COLUMN_LIST =
  /^( +"[^"\n]+"\."[^"\n]+" AS "[^"\n]+",)\n(?: +"[^"\n]+"\."[^"\n]+" AS "[^"\n]+",?\n){3,}/gm;
const MOST_LINES = 80;
const MOST_PARAMETERS = 8;

export function queryHover(site: QuerySite, evaluated: FormattedQuery | undefined): string {
  const subject = { kind: 'site', site };
  const links = [
    commandLink('Explain', LINKED_COMMANDS.explain, subject),
    commandLink('Open SQL', LINKED_COMMANDS.showSql, subject),
  ];
  if (!evaluated) return inline(['Working out the SQL…', ...links]);

  const { query, formatted } = evaluated;
  const { length } = query.statements;
  const assumptions = assumptionsOf(query);
  return blocks([
    inline([
      length === 0 ? '**No SQL could be worked out**' : `**Sends ${count(length, 'statement')}**`,
      length > 0 && !query.complete && '**incomplete**',
      assumptions.length > 0 && `${count(assumptions.length, 'assumption')} below`,
      query.library && text(describeLibrary(query.library)),
      ...links,
    ]),
    bullets(query.problems.map(({ message }) => text(message))),
    ...query.statements.flatMap((statement, position) => [
      length > 1 && `**${position + 1}\\. ${capitalize(statement.purpose)}**`,
      sqlBlock(shorten(formatted[position] ?? statement.sql)),
      parametersOf(statement),
    ]),
    bullets(assumptions.map(text)),
  ]);
}

/** A hover shows a dozen lines at once, and the joins and filters matter more than the columns. */
function shorten(sql: string): string {
  const folded = sql.replace(COLUMN_LIST, (list, first: string) => {
    const others = list.trimEnd().split('\n').length - 1;
    return `${first} -- and ${count(others, 'more column')}\n`;
  });
  const lines = folded.split('\n');
  if (lines.length <= MOST_LINES) return folded;
  const rest = count(lines.length - MOST_LINES, 'more line');
  return [...lines.slice(0, MOST_LINES), `-- and ${rest}`].join('\n');
}

function parametersOf({ parameters }: Statement): string {
  const rest = parameters.length - MOST_PARAMETERS;
  const shown = parameters.slice(0, MOST_PARAMETERS).map(describeParameter).map(code);
  return inline([...shown, rest > 0 && `and ${rest} more`]);
}
