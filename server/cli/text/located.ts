import { describeChoices, type LocatedStatement, outlineOf, type Sender } from '../../model/load';
import { describeLoad } from '../../model/site-load';
import type { Problem } from '../../model/source';
import { count } from '../../model/wording';
import { paint } from '../terminal';
import { indent, type Lines, paragraphs, place, shorten } from './layout';
import { problemsText } from './problems';

const SQL_WIDTH = 200;
const MOST_SENDERS = 5;

/** `total` is the number of statements that were read, of which `located` are the heaviest. */
export function locatedText(
  located: readonly LocatedStatement[],
  total: number,
  problems: readonly Problem[],
): Lines {
  const having = (match: Sender['match'] | undefined): number =>
    located.filter(({ senders }) => senders[0]?.match === match).length;
  const more = total > located.length ? ` --limit shows more of the ${total}.` : '';
  return paragraphs(...located.map(statementText), problemsText(problems), [
    `${count(located.length, 'statement')}: ${having('exact')} exact, ${having('similar')} similar, ` +
      `${having(undefined)} not found.${more}`,
  ]);
}

function statementText(statement: LocatedStatement): Lines {
  const { sql, senders } = statement;
  const further = senders.length - MOST_SENDERS;
  return [
    ...(statement.calls === undefined ? [] : [paint('bold', describeLoad(statement).join(' · '))]),
    paint('dim', shorten(outlineOf(sql), SQL_WIDTH)),
    ...indent([
      ...senders.slice(0, MOST_SENDERS).flatMap(senderText),
      ...(further > 0 ? [`and ${count(further, 'other call')}`] : []),
      ...(senders.length ? [] : ['No call was found that sends it.']),
    ]),
  ];
}

function senderText({ site, match, reason, choices }: Sender): Lines {
  const label = paint(match === 'exact' ? 'green' : 'yellow', match.padEnd('similar'.length));
  const details = [describeChoices(choices), reason].flatMap((line) =>
    line ? `         ${line}` : [],
  );
  return [`${label}  ${site.title}  ${paint('dim', place(site.span))}`, ...details];
}
