import type { Sender } from '../model/load';
import { siteId } from '../model/site-load';
import { agreement, closeness, compare, gain, isSame, isStartOf, startsAs } from './closeness';
import { tryCombinations, type Candidate } from './combinations';
import type { Family, KnownText } from './family';
import { likeness } from './parts';
import { wantedOf, type Wanted } from './wanted';

export interface IndexedCall {
  readonly families: readonly Family[];
  /** 0 for a query's own call, and more the further from it the call is. */
  readonly distance: number;
}

type Ranked = Candidate & Pick<IndexedCall, 'distance'>;

/** Below this likeness a call is not named. */
const SIMILAR = 0.5;
/** How much less alike than the best a further similar call may be. */
const MARGIN = 0.1;
const MAX_SIMILAR = 10;

/** The calls that send a statement, the best first. Where none does, those that send one like it. */
export async function findSenders(sql: string, calls: readonly IndexedCall[]): Promise<Sender[]> {
  const wanted = wantedOf(sql);
  const candidates = calls
    .flatMap(({ families, distance }) =>
      families
        .filter((family) => couldSend(family, wanted))
        .map((family) => ({ ...candidateOf(family, wanted), distance })),
    )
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
    const isOneTooMany = senders.size >= MAX_SIMILAR && !isStartOf(candidate.text, wanted);
    if (senders.has(id) || isOneTooMany) continue;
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

function couldSend(family: Family, { verb, tables, key, start }: Wanted): boolean {
  if (family.verb !== verb) return false;
  if (tables.some((table) => family.tables.has(table))) return true;
  // It may have been cut before its first table, or in the middle of the name.
  if (tables.length > 1) return false;
  return family.texts.some((text) => text.key === key || startsAs(text, start));
}

function candidateOf(family: Family, wanted: Wanted): Candidate {
  const { required, optional, texts } = family;
  const [text] = texts
    .map((each) => ({ each, rank: closeness(each, wanted) }))
    .sort((left, right) => compare(right.rank, left.rank))
    .map(({ each }) => each) as [KnownText];
  if (text.key === wanted.key || isStartOf(text, wanted)) return { family, text, score: 1 };
  const can = (part: string): boolean => required.has(part) || optional.has(part);
  const must = wanted.isCut ? [] : required;
  return { family, text, score: likeness(wanted.parts, { can, must, isOpen: !text.complete }) };
}

function ranked(candidates: readonly Ranked[], wanted: Wanted): Ranked[] {
  const rankOf = ({ family, text, score, distance }: Ranked): number[] => {
    const isEqual = isSame(text, wanted);
    const isStart = isStartOf(text, wanted);
    return [
      Number(isEqual && text.complete),
      isEqual ? 1 : score,
      Number(isStart),
      isStart ? agreement(text, wanted) : gain(text.parts, wanted) + gain(family.required, wanted),
      Number(text.furtherItems > 0 === wanted.furtherItems > 0),
      -Number(family.isIncidental),
      -distance,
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
