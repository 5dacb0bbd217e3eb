import type { ComponentChildren, VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { count } from '../../server/model/wording';
import { formatSql } from '../../server/sql/format';

/** Formatted and highlighted. The long lists of columns that an ORM selects start out folded. */
export function Sql({ text }: { text: string }): VNode {
  const [isUnfolded, setUnfolded] = useState(false);
  const formatted = useMemo(() => formatSql(text).replace(ONE_LINE_CLAUSE, '$1$2 $3'), [text]);
  // Splitting on a capturing pattern leaves the lists at the odd positions.
  const parts = isUnfolded ? [formatted] : formatted.split(COLUMN_LIST);
  return (
    <pre class="sql" tabIndex={0}>
      {parts.map((part, position) => {
        const lines = part.match(LINE) ?? [];
        if (position % 2 === 0) return lines.map((line, index) => <Line key={index} text={line} />);
        return (
          <Line key={position} text={`${lines[0]} `}>
            <button class="unfold" onClick={() => setUnfolded(true)}>
              {count(lines.length - 1, 'more column')}
            </button>
          </Line>
        );
      })}
    </pre>
  );
}

/** Where it wraps, it goes on further in than it began. */
function Line({ text, children }: { text: string; children?: ComponentChildren }): VNode {
  return (
    <div style={{ '--hang': `${text.length - text.trimStart().length + 4}ch` }}>
      {highlight(text)}
      {children}
    </div>
  );
}

/** Highlighted, and otherwise as it is. */
export function InlineSql({ text }: { text: string }): VNode {
  return <code class="sql">{highlight(text)}</code>;
}

/** A line break inside a string or a comment does not end the line. */
const LINE = /(?:--.*|'[^']*'|"[^"]*"|\/\*[^]*?\*\/|[^\n])+/g;

/** A keyword whose clause is one short line, which reads better beside it than below. */
const ONE_LINE_CLAUSE = /^( *)([A-Za-z ]+)\n\1 {2}(\S.{0,70})$(?!\n\1 {2})/gm;

const COLUMN_LIST =
  /(?<=SELECT(?: DISTINCT)?\n)((?: +"[^"\n]+"(?:\."[^"\n]+")?(?: AS "[^"\n]+")?,?\n){4,})/i;

const KEYWORDS = `all and any array as asc between by case cast concurrently conflict create cross
  default delete desc distinct do else end except exists false fetch filter first for from full group
  having if ilike in index inner insert intersect interval into is join last lateral left like limit
  not nothing null nulls offset on only or order outer over partition recursive returning right select
  set then true union unique update using values when where window with`.split(/\s+/);

/** The name of the group that matches is the token's class. */
const TOKEN = new RegExp(
  [
    /(?<comment>--.*|\/\*[^]*?\*\/)/,
    /(?<string>'(?:[^']|'')*')/,
    /(?<name>"(?:[^"]|"")*")/,
    /(?<parameter>\$\d+)/,
    /(?<number>\d+(?:\.\d+)?)/,
    new RegExp(`(?<keyword>(?<!\\.)(?:${KEYWORDS.join('|')})\\b)`),
    /(?<call>\w+(?=\())/,
    /[\w$]+|[^]/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gi',
);

function highlight(sql: string): ComponentChildren {
  return [...sql.matchAll(TOKEN)].map(({ 0: text, groups = {} }, index) => {
    const kind = Object.keys(groups).find((name) => groups[name] !== undefined);
    if (!kind) return text;
    return (
      <span key={index} class={kind}>
        {text}
      </span>
    );
  });
}
