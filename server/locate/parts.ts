import { isName, type Token, VALUE } from './tokens';

/** A statement as a set of small parts, so that two can be compared whatever is optional in them. */
export interface Anatomy {
  /** `select`, `insert`, `update`, `delete` or `merge`. Missing for any other statement. */
  readonly verb: string | undefined;
  /** In the order in which they are named, without their schemas. */
  readonly tables: readonly string[];
  /**
   * Each table, condition, column and sort key is there twice: as it is written, and without
   * aliases. The first character is its {@link Role}, and the second says which form it is.
   */
  readonly parts: ReadonlySet<string>;
}

type Role = keyof typeof ROLE_WEIGHTS;

/** Tables, conditions, the columns that are given or set, and order and limits. */
const ROLE_WEIGHTS = { t: 0.25, c: 0.4, g: 0.2, o: 0.15 };
const AS_WRITTEN = '=';
const WITHOUT_ALIASES = '~';
/** Aliases tell two calls apart, but SQL that was written by hand has others. */
const WEIGHT_AS_WRITTEN = 0.25;

const CREDIT_FOR_A_GAP = 0.5;

const ROLES = new Map<string, Role>([
  ...['from', 'join', 'into', 'update', 'using'].map((word) => [word, 't'] as const),
  ...['where', 'on', 'having'].map((word) => [word, 'c'] as const),
  ...['select', 'set', 'values', 'returning'].map((word) => [word, 'g'] as const),
  ...['group', 'order', 'limit', 'offset', 'fetch', 'for'].map((word) => [word, 'o'] as const),
]);
const VERBS = new Set(['select', 'insert', 'update', 'delete', 'merge']);
const JOIN_KINDS = new Set(['left', 'right', 'full', 'inner', 'cross']);

export function anatomyOf(tokens: readonly Token[]): Anatomy {
  const parts = new Set<string>();
  const tables = new Set<string>();
  const counts = new Map<string, number>();
  const outerClauses: string[] = [];
  let verb: string | undefined;
  let clause = 'select';
  let words: string[] = [];
  let valuesSeen = 0;

  const add = (part: string): void => {
    const count = counts.get(part) ?? 0;
    counts.set(part, count + 1);
    parts.add(count ? `${part} ${count}` : part);
  };
  const endPart = (): void => {
    if (!words.length) return;
    const role = ROLES.get(clause) ?? 'g';
    const bare = withoutAliases(words, role);
    const table = role === 't' ? bare.find(isName) : undefined;
    if (table) tables.add(table);
    const label = role === 'o' ? `${clause} ` : '';
    // Only its place says which column a value is for.
    if (clause === 'values') words.push(String(valuesSeen++));
    add(`${role}${AS_WRITTEN}${clause} ${words.join(' ')}`);
    add(`${role}${WITHOUT_ALIASES}${label}${table ?? bare.join(' ')}`);
    words = [];
  };

  for (const [at, { text }] of tokens.entries()) {
    const last = tokens[at - 1]?.text;
    const isMain = at === 0 || (!outerClauses.length && tokens[0]?.text === 'with');
    if (VERBS.has(text) && (isMain || tokens[0]?.text === '(')) verb ??= text;

    if (text === '(') {
      outerClauses.push(clause);
      if (clause !== 'into') continue;
      endPart();
      clause = 'set';
    } else if (text === ')') {
      const outer = outerClauses.pop() ?? clause;
      if (outer !== clause) endPart();
      // What follows a subquery is its alias, and no table.
      if (outer !== clause && ROLES.get(outer) === 't') words.push(VALUE);
      clause = outer;
    } else if (startsClause(text, last, tokens[at - 2]?.text)) {
      if (text !== 'join' || !words.some((word) => JOIN_KINDS.has(word))) endPart();
      clause = text;
    } else if (text === ',' || text === 'and' || text === 'or' || JOIN_KINDS.has(text)) {
      endPart();
      if (text !== ',' && text !== 'and') words.push(text);
    } else {
      words.push(text);
    }
  }
  endPart();
  // A WITH that was cut short has not come to its verb.
  return {
    verb: verb ?? (tokens[0]?.text === 'with' ? 'select' : undefined),
    tables: [...tables],
    parts,
  };
}

/** `FOR UPDATE`, `DISTINCT ON`, `IS DISTINCT FROM` and `extract(year FROM …)` start none. */
function startsClause(word: string, last?: string, beforeLast?: string): boolean {
  if (!ROLES.has(word) || last === 'distinct') return false;
  if (word === 'update') return last !== 'for' && last !== 'key' && last !== 'do';
  return word !== 'from' || last !== VALUE || beforeLast !== '(';
}

function withoutAliases(words: readonly string[], role: Role): string[] {
  // The alias of a subquery.
  if (role === 't' && words[0] === VALUE) return [];
  return words.filter(
    (word, at) =>
      !['.', 'as', 'asc', 'or'].includes(word) && words[at + 1] !== '.' && words[at - 1] !== 'as',
  );
}

/**
 * From 0 to 1: how much of a statement a call can send, less what the call always sends and the
 * statement lacks. Each role counts by itself, or a wide table's columns would outweigh all else.
 */
export function likeness(
  parts: ReadonlySet<string>,
  call: {
    readonly can: (part: string) => boolean;
    readonly must: Iterable<string>;
    /** Whether code that was not followed may add to its SQL. */
    readonly isOpen: boolean;
  },
): number {
  const sums = {
    t: { found: 0, all: 0 },
    c: { found: 0, all: 0 },
    g: { found: 0, all: 0 },
    o: { found: 0, all: 0 },
  };
  const count = (part: string, credit: number): void => {
    const sum = sums[part[0] as Role];
    const weight = part[1] === AS_WRITTEN ? WEIGHT_AS_WRITTEN : 1;
    sum.all += weight;
    sum.found += weight * credit;
  };
  for (const part of parts) count(part, call.can(part) ? 1 : call.isOpen ? CREDIT_FOR_A_GAP : 0);
  for (const part of call.must) if (!parts.has(part)) count(part, 0);

  let [score, weights] = [0, 0];
  for (const [role, { found, all }] of Object.entries(sums)) {
    if (!all) continue;
    score += ROLE_WEIGHTS[role as Role] * (found / all);
    weights += ROLE_WEIGHTS[role as Role];
  }
  return weights && score / weights;
}
