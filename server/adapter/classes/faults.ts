import type { Problem } from '../../model/source';
import { messageOf } from '../../model/wording';
import { problemAt } from '../source-places';
import type { Decoration, Mapping } from './mapping';

const MAX_FAULTS = 25;

/** One decorator to apply. */
export interface Step {
  readonly mapping: Mapping;
  /** Its place among the mapping's decorations. */
  readonly position: number;
  readonly decoration: Decoration;
}

/** A decoration that the library rejects, by its place in its mapping. */
export interface Fault {
  readonly key: string;
  readonly position: number;
  readonly message: string;
  /** Set where the search was given up, so that the place is only one of those left out. */
  readonly isUnlocated?: boolean;
}

export interface MetadataBuilder<Built> {
  /** Applies the steps to the real library. Gives what it throws. */
  tryBuild(steps: readonly Step[]): Built | Error;
  /** Greater for a step that depends on more. */
  lateness(step: Step): number;
  /** The step that an error names, which spares the search. */
  blame?(error: Error, steps: readonly Step[]): Step | undefined;
}

/**
 * A library stops at the first fault, so faults are found by bisection and left out. `known` are those
 * that other parts of the application have met: a base class's would be searched for in each.
 */
export function buildAroundFaults<Built>(
  builder: MetadataBuilder<Built>,
  all: readonly Step[],
  known: readonly Fault[],
): Built & { readonly faults: readonly Fault[] } {
  const { tryBuild, lateness } = builder;
  const faults: Fault[] = [];
  let steps = all;
  for (let searched = known.length; ;) {
    const outcome = tryBuild(steps);
    if (!(outcome instanceof Error)) return { ...outcome, faults };

    const again = known.filter((fault) => steps.some((step) => isAt(step, fault)));
    const ordered = steps.toSorted((left, right) => lateness(left) - lateness(right));
    const last = ordered.at(-1);
    if (!last) throw outcome;
    if (again.length || searched++ < MAX_FAULTS) {
      const found = again.length ? again : [firstFault(builder, steps, ordered, outcome)];
      faults.push(...found);
      steps = steps.filter((step) => !found.some((fault) => isAt(step, fault)));
    } else {
      // With too many faults to search for, leave out all decorators of the kind that fails most easily.
      faults.push({ ...faultAt(last, outcome), isUnlocated: true });
      steps = steps.filter((step) => lateness(step) < lateness(last));
    }
  }
}

export function problemOf(
  { position, message, isUnlocated }: Fault,
  mapping: Mapping,
  library: string,
): Problem {
  const decoration = mapping.decorations[position];
  const summary = isUnlocated
    ? `${library} rejects more than ${MAX_FAULTS} decorators, so this ${decoration?.decorator} and others like it are left out unchecked. The next fault is`
    : `${library} rejects this ${decoration?.decorator}, so it is left out`;
  return problemAt(decoration?.node, `${summary}: ${message}`, 'library-error');
}

/** The first of the `ordered` steps with which the build fails. */
function firstFault(
  { tryBuild, blame }: MetadataBuilder<unknown>,
  steps: readonly Step[],
  ordered: readonly Step[],
  whole: Error,
): Fault {
  const named = blame?.(whole, steps);
  if (named) return faultAt(named, whole);
  let [good, bad, error] = [0, ordered.length, whole];
  while (bad - good > 1) {
    const middle = (good + bad) >> 1;
    const chosen = new Set(ordered.slice(0, middle));
    const attempt = tryBuild(steps.filter((step) => chosen.has(step)));
    if (attempt instanceof Error) [bad, error] = [middle, attempt];
    else good = middle;
  }
  return faultAt(ordered[bad - 1] as Step, error);
}

function faultAt({ mapping, position }: Step, error: Error): Fault {
  return { key: mapping.key, position, message: messageOf(error) };
}

function isAt({ mapping, position }: Step, fault: Fault): boolean {
  return mapping.key === fault.key && position === fault.position;
}
