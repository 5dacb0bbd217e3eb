import type { Sender } from '../model/load';
import type { Choices, Query } from '../model/query';
import { siteId } from '../model/site-load';
import { changesTo, withChange } from './branches';
import { knownText, valueOf, type Family, type KnownText } from './family';
import { anatomyOf, likeness, type Anatomy } from './parts';
import { keyOf, shapeOf, type Shape } from './shape';
import { assertNotTooLong, splitStatements, VALUE } from './tokens';

/** The statement that is looked for. */
interface Wanted extends Shape, Anatomy {
  readonly values: readonly (string | undefined)[];
  /** What a statement starts with if this is the start of it. Its last word may be half of one. */
  readonly start: string | undefined;
}

interface Candidate {
  readonly family: Family;
  readonly score: number;
  /** The branch that comes nearest. */
  text: KnownText;
}

/** Below this likeness a call is not named. */
const SIMILAR = 0.5;
/** From this likeness on, another combination of its switches may be the statement. */
const PROMISING = 0.8;
/** How much less alike than the best a further similar call may be. */
const MARGIN = 0.1;
const MAX_SIMILAR = 10;
/** Bounds the evaluations of one look-up by the statements that they give. */
const STATEMENTS_FOR_A_LOOKUP = 16;
/** Fewer words start too many statements. */
const SHORTEST_START = 6;

/** The calls that send a statement, the best first. Where none does, those that send one like it. */
export async function findSenders(sql: string, families: readonly Family[]): Promise<Sender[]> {
  assertNotTooLong(sql);
  // A message of several statements, such as `BEGIN; UPDATE …; COMMIT`, goes by its first read or write.
  const all = splitStatements(sql).map(wantedOf);
  const wanted = all.find(({ verb }) => verb) ?? (all[0] as Wanted);
  const candidates = families
    .filter((family) => couldSend(family, wanted))
    .map((family) => candidateOf(family, wanted))
    .filter(({ score }) => score >= SIMILAR)
    .sort((left, right) => right.score - left.score);
  if (!wanted.isCut) await tryCombinations(candidates, wanted);

  const same = candidates.filter(({ text }) => isSame(text, wanted));
  const best = candidates[0]?.score ?? 0;
  const named = same.length ? same : candidates.filter(({ score }) => score >= best - MARGIN);
  const senders = new Map<string, Sender>();
  for (const candidate of ranked(named, wanted)) {
    const { site, purpose } = candidate.family;
    const id = siteId(site);
    if (senders.has(id) || (!same.length && senders.size === MAX_SIMILAR)) continue;
    const reason = reasonAgainst(candidate.text, wanted);
    const { choices, position } = candidate.text;
    senders.set(id, {
      site,
      match: reason ? 'similar' : 'exact',
      reason,
      purpose,
      position,
      choices,
    });
  }
  return [...senders.values()];
}

function wantedOf(sql: string): Wanted {
  const shape = shapeOf(sql);
  const { tokens, isCut } = shape;
  const whole = tokens.slice(0, -1);
  return {
    ...shape,
    ...anatomyOf(isCut ? whole : tokens),
    values: tokens.flatMap(({ text, written = '' }) => (text === VALUE ? [valueOf(written)] : [])),
    start: whole.length >= SHORTEST_START ? keyOf(whole) : undefined,
  };
}

function couldSend(family: Family, { verb, tables, key, start }: Wanted): boolean {
  if (family.verb !== verb) return false;
  if (tables.some((table) => family.tables.has(table))) return true;
  // It may have been cut before its first table, or in the middle of the name.
  if (tables.length > 1) return false;
  return family.texts.some((text) => text.key === key || startsAs(text, start));
}

function startsAs({ key }: KnownText, start: string | undefined): boolean {
  return start !== undefined && key.startsWith(start);
}

function candidateOf(family: Family, wanted: Wanted): Candidate {
  const { required, optional, texts } = family;
  const [text] = texts
    .map((each) => ({ each, rank: closeness(each, wanted) }))
    .sort((left, right) => compare(right.rank, left.rank))
    .map(({ each }) => each) as [KnownText];
  if (text.key === wanted.key || isStartOf(text, wanted)) return { family, text, score: 1 };
  const can = (part: string): boolean => required.has(part) || optional.has(part);
  return {
    family,
    text,
    score: likeness(wanted.parts, { can, must: wanted.isCut ? [] : required }),
  };
}

/** The last word counts as far as it goes, unless it is a value, which may have been a list. */
function isStartOf(text: KnownText, { start, key, isCut }: Wanted): boolean {
  return startsAs(text, start) && (isCut || text.key.startsWith(key));
}

/** Higher is nearer. */
function closeness(text: KnownText, wanted: Wanted): number[] {
  const isEqual = isSame(text, wanted);
  const isStart = !isEqual && isStartOf(text, wanted);
  return [
    Number(isEqual),
    Number(isEqual && text.complete),
    Number(isStart),
    isEqual || isStart ? agreement(text, wanted) : gain(text.parts, wanted),
  ];
}

/** The parts that the statement has too, less those that it lacks. */
function gain(parts: Iterable<string>, wanted: Wanted): number {
  let sum = 0;
  for (const part of parts) sum += wanted.parts.has(part) ? 1 : -1;
  return sum;
}

/** A value that the code fixes speaks for a call if the statement has it, and against it otherwise. */
function agreement({ values }: KnownText, wanted: Wanted): number {
  return wanted.values.reduce((sum, value, at) => {
    if (value === undefined || values[at] === undefined) return sum;
    return sum + (value === values[at] ? 1 : -2);
  }, 0);
}

function isSame(text: KnownText, { key, repeats, isCut }: Wanted): boolean {
  return !isCut && text.key === key && (text.hasLists || text.repeats === repeats);
}

/** Evaluates the combinations of switches that the parts point to. Nothing is exact without that. */
async function tryCombinations(candidates: readonly Candidate[], wanted: Wanted): Promise<void> {
  const isFound = (): boolean =>
    candidates.some(({ text }) => isSame(text, wanted) && text.complete);
  let budget = STATEMENTS_FOR_A_LOOKUP;
  const evaluate = async (candidate: Candidate, choices: Choices): Promise<Query> => {
    const query = await candidate.family.evaluate(choices);
    budget -= Math.max(1, query.statements.length);
    for (const statement of query.statements) {
      const text = knownText(statement, { choices, query }, candidate.family);
      if (compare(closeness(text, wanted), closeness(candidate.text, wanted)) > 0)
        candidate.text = text;
    }
    return query;
  };

  const open = candidates.filter(
    ({ family, text, score }) =>
      score >= PROMISING && family.effects.length && !isSame(text, wanted),
  );
  let best: { candidate: Candidate; choices: Choices; query: Query } | undefined;
  for (const candidate of open) {
    const hasEveryPart = candidate.score === 1;
    if (budget <= 0 || (!hasEveryPart && isFound())) return;
    const choices = likeliestChoices(candidate, wanted);
    if (choices === candidate.text.choices && !hasEveryPart) continue;
    const query = await evaluate(candidate, choices);
    if (hasEveryPart) best ??= { candidate, choices, query };
  }
  // Switches may work only together, as the two of `if (from || to)` do.
  for (const { change } of best ? changesTo(best.query) : []) {
    if (!best || budget <= 0 || isFound()) return;
    const before = best.candidate.text;
    await evaluate(best.candidate, withChange(best.choices, change));
    if (best.candidate.text !== before) best.choices = best.candidate.text.choices;
  }
}

/** Starts from the nearest branch, and makes each further choice that would bring it nearer. */
function likeliestChoices({ family, text }: Candidate, wanted: Wanted): Choices {
  const parts = new Set(text.parts);
  let { choices } = text;
  for (;;) {
    const [best] = family.effects
      .map((effect) => ({
        effect,
        worth:
          gain(
            effect.added.filter((part) => !parts.has(part)),
            wanted,
          ) -
          gain(
            effect.removed.filter((part) => parts.has(part)),
            wanted,
          ),
      }))
      .sort((left, right) => right.worth - left.worth);
    if (!best || best.worth <= 0) return choices;
    for (const part of best.effect.removed) parts.delete(part);
    for (const part of best.effect.added) parts.add(part);
    choices = withChange(choices, best.effect.choices);
  }
}

function ranked(candidates: readonly Candidate[], wanted: Wanted): Candidate[] {
  const rankOf = ({ family, text, score }: Candidate): number[] => {
    const isEqual = isSame(text, wanted);
    const isStart = isStartOf(text, wanted);
    return [
      Number(isEqual && text.complete),
      isEqual ? 1 : score,
      Number(isStart),
      isStart ? agreement(text, wanted) : 0,
      Number(text.furtherItems > 0 === wanted.furtherItems > 0),
      -Number(family.isIncidental),
      -family.indirection,
      Number(text.furtherItems === wanted.furtherItems),
      -Object.keys({ ...text.choices.switches, ...text.choices.values }).length,
      // A call that can send little else is the likelier one.
      -family.texts.length,
    ];
  };
  return candidates
    .map((candidate) => ({ candidate, rank: rankOf(candidate) }))
    .sort((left, right) => compare(right.rank, left.rank))
    .map(({ candidate }) => candidate);
}

function compare(left: readonly number[], right: readonly number[]): number {
  const at = left.findIndex((value, position) => value !== right[position]);
  return at < 0 ? 0 : (left[at] ?? 0) - (right[at] ?? 0);
}

function reasonAgainst(text: KnownText, wanted: Wanted): string | undefined {
  if (wanted.isCut) return 'The statement is cut short.';
  if (isSame(text, wanted))
    return text.complete ? undefined : 'Not all of the SQL of this call could be worked out.';
  if (text.key !== wanted.key && isStartOf(text, wanted))
    return "The statement is only the start of this call's. It may have been cut short.";
  const known = text.key.split(' ');
  const words = wanted.key.split(' ');
  const at = words.findIndex((word, position) => word !== known[position]);
  if (at < 0) return 'The statement repeats a condition more or less often than this call does.';
  const excerpt = (all: string[]): string =>
    all
      .slice(Math.max(0, at - 4), at + 6)
      .join(' ')
      .replaceAll(' . ', '.');
  return `The statement has "${excerpt(words)}" where this call has "${excerpt(known)}".`;
}
