import { groupBy } from '../../model/group-by';
import type { Duel, Effort } from '../data/effort';
import type { Contender, Rewritten } from '../data/subject';
import type { Verdict, Verification, Victor } from '../data/verdict';
import { visitsMore } from './weighing';

const LEAST_GAIN = 2;
const LEAST_SAVING = 20;
/** The planner hardly counts pages that it has seen before, so fewer visits are a gain of their own. */
const LEAST_PAGE_GAIN = 4;
const LEAST_PAGES_SAVED = 500;
/** Changing the code must do this much more than adding the suggested indexes. */
const MARGIN_OVER_INDEXES = 1.5;

/** The rewrites that clearly gain, the best of each statement first. */
export function chooseRewrites(
  contenders: readonly Contender[],
  verification: Verification,
): Victor[] {
  const gaining = contenders.flatMap((contender) => {
    const verdict = verification.rewrites.get(contender);
    const indexed = verdict?.chosen.size ? [{ contender, verdict, duels: duelsOf(verdict) }] : [];
    const forms: Victor[] = [...indexed, { contender, duels: contender.today }];
    return (
      forms.find((form) => gainsClearly(form) && beatsIndexes(form, verification.verdicts)) ?? []
    );
  });
  // Of two alternatives of one kind, that which comes with its edit is the one to show.
  const edited = gaining.flatMap(({ contender: { source } }) => (source.edit ? source.kinds : []));
  const isOutdone = ({ edit, position, differs, kinds }: Rewritten): boolean =>
    !edit && position === 0 && !!differs && kinds.some((kind) => edited.includes(kind));
  const byStatement = groupBy(
    gaining.filter(({ contender }) => !isOutdone(contender.source)),
    ({ contender: { source } }) => `${source.position} ${source.differs}`,
  );
  return [...byStatement.values()]
    .flatMap(withoutRepeats)
    .sort((left, right) => left.contender.source.position - right.contender.source.position);
}

function duelsOf({ before, after }: Verdict): Duel[] {
  return [...after].flatMap(([each, outcome]) => {
    const original = before.get(each);
    return original ? { before: original, after: outcome } : [];
  });
}

function gainsClearly({ duels }: Victor): boolean {
  const isCheaper = ({ before, after }: Duel): boolean =>
    before.cost >= LEAST_GAIN * after.cost && before.cost - after.cost >= LEAST_SAVING;
  const visitsLess = ({ before, after }: Duel): boolean =>
    before.pages >= LEAST_PAGE_GAIN * after.pages &&
    before.pages - after.pages >= LEAST_PAGES_SAVED;
  // The original's bad case may never come, so the rewrite must hold its own in the good one too.
  const isWorse = (duel: Duel): boolean =>
    duel.after.cost >
      duel.before.cost * (visitsLess(duel) ? LEAST_PAGE_GAIN : MARGIN_OVER_INDEXES) ||
    visitsMore(duel.after, atBest(duel.before));
  return duels.some((duel) => isCheaper(duel) || visitsLess(duel)) && !duels.some(isWorse);
}

function atBest({ estimate, fewestPages }: Effort): Effort {
  return { estimate, cost: estimate, pages: fewestPages, fewestPages };
}

/** The suggestions' gain may have been measured elsewhere, so only ratios are compared. */
function beatsIndexes(victor: Victor, verdicts: readonly Verdict[]): boolean {
  // The trial is of one page, and no index keeps the later ones from getting dearer.
  if (victor.contender.source.kinds.includes('keyset')) return true;
  const { source } = victor.contender.original;
  const served = verdicts.flatMap(({ before, after }) =>
    [...before].flatMap(([each, original]) => {
      const outcome = after.get(each);
      return each.subject.source === source && outcome ? { before: original, after: outcome } : [];
    }),
  );
  const indexes = new Set(served.flatMap(({ after }) => [...after.used]));
  const margin = indexCount(victor) < indexes.size ? 1 / LEAST_GAIN : MARGIN_OVER_INDEXES;
  return served.length === 0 || gainOf(victor.duels) >= margin * gainOf(served);
}

/** Best first. A form is left out where a better one has one of its steps. */
function withoutRepeats(victors: readonly Victor[]): Victor[] {
  const worth = (victor: Victor): number =>
    gainOf(victor.duels) / 1.2 ** (indexCount(victor) + victor.contender.source.kinds.length);
  const kept: Victor[] = [];
  for (const victor of victors.toSorted((left, right) => worth(right) - worth(left))) {
    const taken = kept.flatMap(({ contender }) => contender.source.kinds);
    if (!victor.contender.source.kinds.some((kind) => taken.includes(kind))) kept.push(victor);
  }
  return kept;
}

function indexCount({ verdict }: Victor): number {
  return verdict?.chosen.size ?? 0;
}

/** The mean of the gains in cost and in pages, for the values that gain most. */
function gainOf(duels: readonly Duel[]): number {
  const ratio = (before: number, after: number): number => Math.max(before, 1) / Math.max(after, 1);
  return Math.max(
    ...duels.map(({ before, after }) =>
      Math.sqrt(ratio(before.cost, after.cost) * ratio(before.pages, after.pages)),
    ),
  );
}
