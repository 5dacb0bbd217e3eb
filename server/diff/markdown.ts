import { codeBlock, codeSpan, prose } from '../formats/markdown-text';
import type { ChangeReport, QueryChange } from '../model/changes';
import type { Finding } from '../model/finding';
import { groupBy } from '../model/group-by';
import type { Span } from '../model/source';
import { rewriteTitle } from '../model/suggestion';
import { capitalize, count } from '../model/wording';
import { changedTablesDiagram } from './changed-tables';
import { sqlDiff } from './sql-diff';
import { costText, isBroken, isCostlyNew, remarksOn, summarize } from './summary';

/** GitHub refuses a comment of more than 65,536 characters. */
const MAX_BYTES = 60_000;
const MAX_SQL_LINES = 60;
const MAX_LINE_LENGTH = 400;
/** So that a workflow can find its own earlier comment. */
const MARKER = '<!-- orm-lens diff -->';
const ICONS = { bad: '🔴', doubtful: '🟡', fine: '🟢' };

/** A place as Markdown. */
type Place = (span: Span) => string;

/** Each item is cut from the end where the comment would be too long. */
interface Section {
  readonly heading: string;
  readonly items: readonly (() => string)[];
  /** The most that it may take of what is left. */
  readonly share: number;
  readonly isFolded?: boolean;
}

/** A pull-request comment. */
export function changesMarkdown(report: ChangeReport, place: Place): string {
  const { level, headline, others } = summarize(report);
  const parts = [MARKER, `### ${ICONS[level]} ORM Lens: ${headline}`];
  if (others.length) parts.push(`${capitalize(others.join(', '))}.`);
  const footer = footerOf(report);
  let room = MAX_BYTES - Buffer.byteLength([...parts, footer].join('\n\n'));
  for (const section of sectionsOf(report, place)) {
    const text = fit(section, room * section.share);
    if (text) parts.push(text);
    room -= Buffer.byteLength(text);
  }
  return `${[...parts, footer].join('\n\n')}\n`;
}

function sectionsOf(report: ChangeReport, place: Place): Section[] {
  const { queries, findings, schema, problems } = report;
  const isUrgent = (query: QueryChange): boolean =>
    query.regressed || isBroken(query) || isCostlyNew(query);
  const isMild = ({ severity }: Finding): boolean => /hint|information/.test(severity);
  const queryItems = (list: readonly QueryChange[]): Section['items'] =>
    [...groupBy(list, sameChange).values()].map((group) => () => queryText(group, place));
  const findingItems = (list: readonly Finding[]): Section['items'] =>
    list.map(
      (each) => () => `- ${place(each.span)} ${codeSpan(each.rule)}: ${sentence(each.message)}`,
    );
  const rest = queries.filter((query) => !isUrgent(query));
  const diagram = changedTablesDiagram(report);
  return [
    { heading: 'Queries to look at', items: queryItems(queries.filter(isUrgent)), share: 0.5 },
    {
      heading: 'New findings',
      items: findingItems(findings.filter((each) => !isMild(each))),
      share: 0.4,
    },
    {
      heading: 'Schema',
      items: schema.map(
        ({ message }) =>
          () =>
            `- ${sentence(message)}`,
      ),
      share: 0.4,
    },
    {
      heading: 'Changed tables',
      items: diagram ? [() => codeBlock('mermaid', diagram)] : [],
      share: 0.3,
    },
    {
      heading: rest.length < queries.length ? 'Other queries' : 'Queries',
      items: queryItems(rest),
      share: 0.8,
      isFolded: rest.length > 5,
    },
    { heading: 'Hints', items: findingItems(findings.filter(isMild)), share: 0.5, isFolded: true },
    {
      heading: 'Not worked out',
      items: problems.map(
        ({ message, span }) =>
          () =>
            `- ${span ? `${place(span)}: ` : ''}${sentence(message)}`,
      ),
      share: 0.9,
      isFolded: true,
    },
  ];
}

function fit({ heading, items, isFolded }: Section, room: number): string {
  if (!items.length) return '';
  const texts: string[] = [];
  // Leaves room for the heading and the last line.
  let left = room - 200;
  for (const item of items) {
    const text = item();
    left -= Buffer.byteLength(text) + 2;
    if (left < 0) break;
    texts.push(text);
  }
  const leftOut = items.length - texts.length;
  const list = texts.join(texts[0]?.startsWith('- ') ? '\n' : '\n\n');
  const body = leftOut ? `${list}\n\nAnd ${leftOut} more, which \`orm-lens diff\` lists.` : list;
  return isFolded ? folded(heading, body) : `#### ${heading}\n\n${body}`;
}

/** A new column changes the text of many calls and the plan of none. One of them stands for all. */
function sameChange(query: QueryChange): string {
  const { before, after, isEdited, isSamePlan, flipped } = query;
  if (!isEdited && isSamePlan && after?.cost !== undefined) return 'carried along';
  const sql = [before, after].map((side) => side?.statements.map(({ sql }) => sql));
  return JSON.stringify([sql, costText(query), flipped]);
}

function queryText([query, ...alike]: [QueryChange, ...QueryChange[]], place: Place): string {
  const { change, advice } = query;
  const name = ({ site }: QueryChange): string =>
    `${codeSpan(cut(site.title))} at ${place(site.span)}`;
  const state = query.regressed ? 'Regressed' : capitalize(change);
  const lines = sqlDiff(query, MAX_SQL_LINES).map(cut);
  const mends = [
    ...(advice?.suggestions ?? []).map(({ sql, reason }) => ({ sql, title: reason })),
    ...(advice?.rewrites ?? []).slice(0, 1).map((rewrite) => ({
      sql: [...rewrite.indexes.map(({ sql }) => sql), rewrite.sql].join(';\n'),
      title: `${rewriteTitle(rewrite)}.`,
    })),
  ];
  const more = alike.slice(0, 30).map((other) => `- ${name(other)}: ${costText(other)}`);
  const unlisted = alike.length > more.length ? [`- And ${alike.length - more.length} more.`] : [];
  const sameness =
    query.isSamePlan && !query.isEdited ? 'other SQL and an unchanged plan' : 'the same SQL';
  return [
    `**${state}:** ${name(query)}, ${costText(query)}`,
    remarksOn(query)
      .slice(0, 8)
      .map((remark) => `- ${sentence(remark)}`)
      .join('\n'),
    ...mends.map(
      ({ sql, title }) => `${sentence(title)}\n\n${codeBlock('sql', `${sql.slice(0, 4000)};`)}`,
    ),
    !query.isSameSql && lines.length > 0 && folded('SQL', codeBlock('diff', lines.join('\n'))),
    alike.length > 0 &&
      folded(
        `${count(alike.length, 'more call')} with ${sameness}`,
        [...more, ...unlisted].join('\n'),
      ),
  ]
    .filter(Boolean)
    .join('\n\n');
}

function footerOf({ commit, source }: ChangeReport): string {
  const costs = !source
    ? ''
    : source.kind === 'snapshot'
      ? ` Costs are the planner's estimates, on the snapshot ${codeSpan(cut(source.label))}.`
      : " Costs are the planner's estimates, on generated rows at assumed sizes.";
  return `<sub>Compared with ${codeSpan(commit.slice(0, 7))}.${costs}</sub>`;
}

function folded(summary: string, body: string): string {
  return `<details><summary>${summary}</summary>\n\n${body}\n\n</details>`;
}

function sentence(text: string): string {
  return prose(cut(text));
}

function cut(line: string): string {
  return line.length > MAX_LINE_LENGTH ? `${line.slice(0, MAX_LINE_LENGTH)}…` : line;
}
