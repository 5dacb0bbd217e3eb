import type { Choices, Query } from '../model/query';
import { changesTo, withChange } from './branches';
import { closeness, compare, gain, isSame } from './closeness';
import { knownText, type Family, type KnownText } from './family';
import type { Wanted } from './wanted';

export interface Candidate {
  readonly family: Family;
  readonly score: number;
  /** The branch that comes nearest. */
  text: KnownText;
}

/** From this likeness on, another combination of its switches may be the statement. */
const PROMISING = 0.8;
/** Bounds the evaluations of one look-up by the statements that they give. */
const STATEMENTS_FOR_A_LOOKUP = 16;

/** Evaluates the combinations of switches that the parts point to. Nothing is exact without that. */
export async function tryCombinations(
  candidates: readonly Candidate[],
  wanted: Wanted,
): Promise<void> {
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
      score >= PROMISING && family.texts.length > 1 && !isSame(text, wanted),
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
