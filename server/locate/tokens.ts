/** Stands for any value: a constant, a placeholder, or a list of them. */
export const VALUE = '?';

export const LONGEST_STATEMENT = 1_000_000;
export const LONGEST_STATEMENT_TEXT = 'a million characters';

export interface Token {
  /** A name or keyword as Postgres folds it, one character of punctuation, or {@link VALUE}. */
  readonly text: string;
  /** A value as it was written: `'open'`, `20`, `$1`. */
  readonly written?: string;
}

/** The words that give a statement its structure. A quoted name that is one of them keeps its quotes. */
export const KEYWORDS: ReadonlySet<string> = new Set(
  `all and array as between by case cross default delete distinct else end except false fetch for from
   full group having ilike in inner insert intersect into is join lateral left like limit merge not null
   offset on only or order outer returning right select set then true union update using values when
   where with`.split(/\s+/),
);

// Each form also ends with the text, since Postgres's own scanner refuses one that was cut short.
const LEXEME = new RegExp(
  [
    /"[^"]*(?:""[^"]*)*"?/,
    /e'[^'\\]*(?:(?:\\[^]?|'')[^'\\]*)*'?/,
    /[bxn]?'[^']*(?:''[^']*)*'?/,
    /[a-z_\x80-\uffff][\w$\x80-\uffff]*/,
    /\$\d+|(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?/,
    /\$(?<tag>[a-z_]\w{0,62}|)\$[^]*?(?:\$\k<tag>\$|$)/,
    /--.*|\/\*[^]*?(?:\*\/|$)/,
    /\S/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gi',
);
const PLAIN_VALUES = /("[^"]*")|'[^']*'|\b\d+\b|--.*|\/\*[^]*?(?:\*\/|$)/g;
const COMMANDS = new Set(
  `select insert update delete merge with values table begin start commit rollback savepoint release set
   reset show call do create alter drop truncate lock refresh analyze vacuum explain copy`.split(
    /\s+/,
  ),
);
const WRITTEN_VALUE = /^(?:[\d'?]|[$.].|[ebxn]')/i;
const PLAIN_NAME = /^[a-z_][a-z\d_]*$/;
const VALUE_WORDS = new Set(['true', 'false', 'null']);
const TYPES_BEFORE_VALUE = new Set(['interval', 'date', 'timestamp', 'timestamptz']);

/** A statement's tokens, without what two runs of one call may differ in: values, spacing, comments. */
export function tokenize(sql: string): Token[] {
  const tokens: Token[] = [];
  for (const lexeme of sql.match(LEXEME) ?? []) {
    if (lexeme.startsWith('"')) tokens.push({ text: quotedName(lexeme) });
    else if (WRITTEN_VALUE.test(lexeme)) addValue(tokens, lexeme);
    else if (lexeme !== ';' && !isComment(lexeme)) addWord(tokens, lexeme.toLowerCase());
  }
  return tokens;
}

/** `SELECT ';'; SELECT 2` gives two. Unlike Postgres's parser, this takes any text. */
export function splitStatements(script: string): string[] {
  if (!script.includes(';')) return [script.trim()];
  const ends = [...script.matchAll(LEXEME)].flatMap((match) =>
    match[0] === ';' ? match.index : [],
  );
  return [...ends, script.length].map((end, at) =>
    script.slice((ends[at - 1] ?? -1) + 1, end).trim(),
  );
}

/** Whether a text starts with an SQL command, after any comments and brackets. */
export function startsAsStatement(text: string): boolean {
  for (const [lexeme] of text.matchAll(LEXEME)) {
    if (lexeme !== '(' && !isComment(lexeme)) return COMMANDS.has(lexeme.toLowerCase());
  }
  return false;
}

/** Quicker than tokens, and coarser: statements with the same result have the same tokens, but not the reverse. */
export function withoutValues(sql: string): string {
  return /\\'|\$[a-z_$]/i.test(sql) ? sql : sql.replace(PLAIN_VALUES, '$1');
}

export function assertNotTooLong(sql: string): void {
  if (sql.length > LONGEST_STATEMENT)
    throw new Error(`The text is longer than the limit of ${LONGEST_STATEMENT_TEXT}.`);
}

export function isName(text: string | undefined): text is string {
  return text !== undefined && /^["a-z_\x80-\uffff]/.test(text) && !KEYWORDS.has(text);
}

function isComment(lexeme: string): boolean {
  return lexeme.startsWith('--') || lexeme.startsWith('/*');
}

function quotedName(lexeme: string): string {
  const name = lexeme.slice(1, -1);
  return lexeme.endsWith('"') && PLAIN_NAME.test(name) && !KEYWORDS.has(name) ? name : lexeme;
}

function addWord(tokens: Token[], word: string): void {
  const [last, beforeLast] = [tokens.at(-1)?.text, tokens.at(-2)?.text];
  const isTest = last === 'is' || (last === 'not' && beforeLast === 'is');
  // pg_stat_statements takes the field of `extract(year FROM …)` for a value.
  const isField = last === '(' && beforeLast === 'extract';
  if (isField || (VALUE_WORDS.has(word) && !isTest)) addValue(tokens, word);
  else if (word === 'all' && last === 'union') tokens[tokens.length - 1] = { text: 'union all' };
  else tokens.push({ text: word });
}

function addValue(tokens: Token[], written: string): void {
  const last = tokens.at(-1)?.text ?? '';
  if (last === '-' && !endsOperand(tokens.at(-2)?.text)) {
    tokens[tokens.length - 1] = { text: VALUE, written: `-${written}` };
  } else if (TYPES_BEFORE_VALUE.has(last)) {
    // `interval '1 day'` is `$1::interval` where a part of the text is unknown.
    tokens.splice(-1, 1, { text: VALUE, written }, { text: ':' }, { text: ':' }, { text: last });
  } else {
    tokens.push({ text: VALUE, written });
  }
}

function endsOperand(text: string | undefined): boolean {
  return isName(text) || text === VALUE || text === ')' || text === ']' || text === 'end';
}
