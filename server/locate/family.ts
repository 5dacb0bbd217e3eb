import type { Choices, Query, QuerySite, Statement, StatementPurpose } from '../model/query';
import type { Evaluate, Evaluated } from './branches';
import { anatomyOf } from './parts';
import { shapeOf } from './shape';
import { type Token, VALUE } from './tokens';

/** One statement of a call, such as a page's count, in all the branches that were evaluated. */
export interface Family {
  readonly site: QuerySite;
  readonly purpose: StatementPurpose;
  /** Whether the call sends it on the way to something else, as a write first loads its row. */
  readonly isIncidental: boolean;
  readonly verb: string | undefined;
  readonly tables: ReadonlySet<string>;
  /** The parts that every branch has, and those that only some have. */
  readonly required: ReadonlySet<string>;
  readonly optional: ReadonlySet<string>;
  readonly texts: readonly KnownText[];
  /** What each choice does to the optional parts. */
  readonly effects: readonly Effect[];
  readonly evaluate: Evaluate;
}

/** A statement as one branch sends it. */
export interface KnownText {
  readonly key: string;
  readonly repeats: number;
  readonly furtherItems: number;
  /** Whether the number of repeats follows from the length of a list. */
  readonly hasLists: boolean;
  /** For each value, what the code fixes it to. */
  readonly values: readonly (string | undefined)[];
  readonly parts: ReadonlySet<string>;
  readonly complete: boolean;
  readonly choices: Choices;
  readonly position: number;
}

export interface Effect {
  readonly choices: Choices;
  readonly added: readonly string[];
  readonly removed: readonly string[];
}

interface Member {
  readonly branch: Evaluated;
  readonly purpose: StatementPurpose;
  readonly verb: string | undefined;
  readonly tables: readonly string[];
  readonly text: KnownText;
}

export function familiesOf(
  { site, evaluate }: Pick<Family, 'site' | 'evaluate'>,
  branches: readonly Evaluated[],
): Family[] {
  const families = new Map<string, Member[]>();
  for (const branch of branches) {
    for (const statement of branch.query.statements) {
      const member = memberOf(statement, branch);
      const kind = [member.purpose, member.verb, member.tables[0]].join();
      let place = 0;
      while (families.get(`${kind} ${place}`)?.at(-1)?.branch === branch) place++;
      families.set(`${kind} ${place}`, [...(families.get(`${kind} ${place}`) ?? []), member]);
    }
  }
  return [...families.values()].map((members) => ({ site, evaluate, ...summarize(members) }));
}

/** A statement of a further branch, in the form of a family's own texts. */
export function knownText(
  statement: Statement,
  branch: Evaluated,
  { required }: Family,
): KnownText {
  const { text } = memberOf(statement, branch);
  // A part that it lacks weighs as one too many does.
  const parts = [
    ...lacking(text.parts, required),
    ...lacking(required, text.parts).map((part) => `-${part}`),
  ];
  return { ...text, parts: new Set(parts) };
}

function lacking(parts: Iterable<string>, other: ReadonlySet<string>): string[] {
  return [...parts].filter((part) => !other.has(part));
}

function memberOf(statement: Statement, branch: Evaluated): Member {
  const { query, choices } = branch;
  const { key, repeats, furtherItems, tokens } = shapeOf(statement.sql);
  const { verb, tables, parts } = anatomyOf(tokens);
  const hasLists =
    query.inputs.some(({ role }) => role === 'list') ||
    statement.inlinedKeys !== undefined ||
    statement.parameters.some(({ kind }) => kind === 'key');
  const values = fixedValues(tokens, statement, query);
  const text = {
    key,
    repeats,
    furtherItems,
    hasLists,
    values,
    parts,
    complete: query.complete,
    position: query.statements.indexOf(statement),
    choices,
  };
  return { branch, purpose: statement.purpose, verb, tables, text };
}

function summarize(members: readonly Member[]): Omit<Family, 'site' | 'evaluate'> {
  const [{ purpose, verb, branch, text: first }] = members as [Member];
  const required = new Set(
    [...first.parts].filter((part) => members.every(({ text }) => text.parts.has(part))),
  );
  const effects = members.flatMap(({ branch: { from, choices }, text }) => {
    const before = members.find((member) => member.branch === from)?.text;
    if (!before || before.key === text.key) return [];
    const [added, removed] = [lacking(text.parts, before.parts), lacking(before.parts, text.parts)];
    return [{ choices, added, removed }];
  });
  const distinct = new Map<string, KnownText>();
  for (const { text } of members) {
    const identity = JSON.stringify([text.key, text.repeats, text.complete, text.values]);
    if (!distinct.has(identity))
      distinct.set(identity, { ...text, parts: new Set(lacking(text.parts, required)) });
  }
  const texts = [...distinct.values()];
  const writes = branch.query.statements.some((statement) => statement.purpose === 'write');
  return {
    purpose,
    isIncidental: purpose === 'eager load' || (writes && verb === 'select'),
    verb,
    tables: new Set(members.flatMap(({ tables }) => tables)),
    required,
    optional: new Set(texts.flatMap(({ parts }) => [...parts])),
    texts,
    effects,
  };
}

function fixedValues(
  tokens: readonly Token[],
  { parameters, inlinedKeys }: Statement,
  { inputs }: Query,
): (string | undefined)[] {
  const isPaged = inputs.some(({ role }) => role === 'paging');
  return tokens.flatMap(({ text, written = '' }, at) => {
    if (text !== VALUE) return [];
    const before = tokens[at - 1]?.text;
    const isMadeUp =
      before === 'limit' || before === 'offset' ? isPaged : before === '(' && !!inlinedKeys;
    if (isMadeUp) return undefined;
    if (!written.startsWith('$')) return valueOf(written);
    const parameter = parameters[Number(written.slice(1)) - 1];
    const isPlain = parameter?.kind === 'known' && typeof parameter.value !== 'object';
    return isPlain ? String(parameter.value) : undefined;
  });
}

/** What a constant says, however it is quoted. Nothing for a placeholder. */
export function valueOf(written: string): string | undefined {
  if (/^[$?]/.test(written)) return undefined;
  return written.replace(/^[a-z]?'|'$/gi, '').replaceAll("''", "'");
}
