import { KEYWORDS, type Token, tokenize, VALUE } from './tokens';

/** What stays the same from one run of a statement to the next. */
export interface Shape {
  /** With each list cut down to its first item. */
  readonly tokens: readonly Token[];
  /** The tokens as one text. Statements that differ only in values and list lengths share it. */
  readonly key: string;
  /** How many conditions, arms and cases were left out because they repeat the one before. */
  readonly repeats: number;
  /** The same for values and rows. */
  readonly furtherItems: number;
  /** Whether the text evidently breaks off. One that was cut between two clauses looks whole. */
  readonly isCut: boolean;
}

/** A token, or a pair of brackets with all that is in them. */
interface Piece extends Token {
  readonly inside?: readonly Piece[];
}

/** What has been read since a bracket was opened, or outside all brackets. */
interface Group {
  readonly bracket?: Token;
  /** Whether it is that of `IN` or `ARRAY`, and not a row or a function's arguments. */
  readonly isList: boolean;
  readonly pieces: Piece[];
}

/** Brackets that are nested more deeply are plain tokens, which bounds the work on any text. */
const MAX_DEPTH = 64;
const ELLIPSIS = /(?:\.\.\.|…)$/;
const CLOSING = new Map([
  ['(', ')'],
  ['[', ']'],
]);

const CLAUSES = 'from where group having order limit offset for on returning'.split(' ');
/** What a list's items may be parted by, from the one that binds most tightly, with what else ends an item. */
const SEPARATORS = new Map(
  Object.entries({
    and: ['or', 'when', 'then', ',', 'union all', ...CLAUSES],
    or: ['when', 'then', ',', 'union all', ...CLAUSES],
    when: ['else', 'end'],
    ',': ['union all', ...CLAUSES],
    'union all': [],
  }).map(([separator, ends]) => [separator, new Set([separator, ...ends])]),
);
const BEFORE_ITEM = new Set([...SEPARATORS.keys(), 'where', 'on', 'having', 'values']);
const CLOSING_KEYWORDS = new Set([
  'null',
  'true',
  'false',
  'end',
  'update',
  'only',
  'values',
  'all',
]);

export function shapeOf(sql: string): Shape {
  const text = sql.trimEnd();
  const written = tokenize(text.replace(ELLIPSIS, ''));
  const counts = { repeats: 0, furtherItems: 0 };
  const fold = ({ pieces, isList }: Group): readonly Piece[] =>
    [...SEPARATORS.keys()].reduce<readonly Piece[]>((items, separator) => {
      if (!items.some((piece) => piece.text === separator)) return items;
      const folded = withoutRepeats(items, separator, isList);
      counts[separator === ',' ? 'furtherItems' : 'repeats'] += folded.repeats;
      return folded.pieces;
    }, pieces);

  const outer: Group[] = [];
  let group: Group = { pieces: [], isList: false };
  let tooDeep = 0;
  for (const token of written) {
    const [opens, closes] = [CLOSING.has(token.text), token.text === ')' || token.text === ']'];
    if (opens && outer.length < MAX_DEPTH) {
      outer.push(group);
      const isList = /^(?:in|array)$/.test(group.pieces.at(-1)?.text ?? '');
      group = { bracket: token, pieces: [], isList };
    } else if (closes && group.bracket && !tooDeep) {
      const closed = bracketed(group.bracket.text, fold(group));
      (group = outer.pop() as Group).pieces.push(closed);
    } else {
      tooDeep = Math.max(0, tooDeep + Number(opens) - Number(closes));
      group.pieces.push(token);
    }
  }

  const tokens: Token[] = [];
  for (const unclosed of [...outer, group]) {
    if (unclosed.bracket) tokens.push(unclosed.bracket);
    flatten(fold(unclosed), tokens);
  }
  const isCut = outer.length > 0 || ELLIPSIS.test(text) || breaksOff(written.at(-1));
  return { tokens, key: keyOf(tokens), ...counts, isCut };
}

/** Equal for the statements that are counted as one. A condition that repeats may be another call's. */
export function identityOf(sql: string): string {
  const { key, repeats } = shapeOf(sql);
  return repeats ? `${key} …` : key;
}

export function keyOf(tokens: readonly Token[]): string {
  return tokens.map(({ text }) => text).join(' ');
}

function bracketed(bracket: string, inside: readonly Piece[]): Piece {
  const [first] = inside;
  // Libraries put a list of several conditions in more brackets than one.
  if (bracket === '(' && inside.length === 1 && first?.text.startsWith('( ')) return first;
  const whole = [{ text: bracket }, ...inside, { text: CLOSING.get(bracket) as string }];
  return { text: keyOf(whole), inside: whole };
}

/** Leaves out each item that equals the one before. Outside a list, a comma only parts rows. */
function withoutRepeats(
  pieces: readonly Piece[],
  separator: string,
  isList: boolean,
): { pieces: Piece[]; repeats: number } {
  const ends = SEPARATORS.get(separator) as Set<string>;
  const kept: Piece[] = [];
  let repeats = 0;
  for (let at = 0; at < pieces.length; at++) {
    const piece = pieces[at] as Piece;
    if (piece.text === separator && (separator !== ',' || isList || pieces[at + 1]?.inside)) {
      let end = at + 1;
      while (end < pieces.length && !ends.has((pieces[end] as Piece).text)) end++;
      if (endsWithItem(kept, pieces.slice(at + 1, end))) {
        repeats++;
        at = end - 1;
        continue;
      }
    }
    kept.push(piece);
  }
  return { pieces: kept, repeats };
}

function endsWithItem(pieces: readonly Piece[], item: readonly Piece[]): boolean {
  const start = pieces.length - item.length;
  return (
    item.length > 0 &&
    (start === 0 || BEFORE_ITEM.has(pieces[start - 1]?.text ?? '')) &&
    item.every(({ text }, at) => text === pieces[start + at]?.text)
  );
}

function flatten(pieces: readonly Piece[], tokens: Token[]): void {
  for (const piece of pieces) {
    if (piece.inside) flatten(piece.inside, tokens);
    else tokens.push(piece);
  }
}

function breaksOff({ text, written = text }: Token = { text: VALUE }): boolean {
  if (KEYWORDS.has(text)) return !CLOSING_KEYWORDS.has(text);
  const quotes = written.match(written.startsWith('"') ? /"/g : /\\[^]|'/g);
  const isInQuotes = (quotes?.filter((quote) => quote.length === 1).length ?? 0) % 2 === 1;
  return isInQuotes || /^[^\w)\]*?\x80-\uffff]$/.test(text);
}
