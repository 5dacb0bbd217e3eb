import type { Problem } from '../../../model/source';
import { messageOf } from '../../../model/wording';
import { problemAt } from '../../source-places';
import { buildEntities, captureDecorators, type Internal, type Typeorm } from '../library';
import { lateness, stepsFor } from './build-steps';
import type { EntityGraph } from './entity-graph';
import type { Mapping } from './mapping';
import { StandIns, type Step } from './stand-ins';

const MAX_FAULTS = 25;

export interface BuildRequest {
  readonly typeorm: Typeorm;
  readonly graph: EntityGraph;
  /** It holds the naming strategy and the other options that change names. */
  readonly dataSource: Internal;
  /** The entities whose metadata must be right. Those that they need are built only as far as that takes. */
  readonly focus: readonly Mapping[];
  /** Those that other parts of the application have met. A base class's would be searched for in each. */
  readonly knownFaults?: readonly Fault[];
}

export interface Metadata {
  readonly dataSource: Internal;
  readonly metadatas: readonly Internal[];
  /** TypeORM's `EntityMetadata` of an entity, unless it had to be left out. */
  metadataOf(entity: Mapping): Internal;
  /** The mapping that a stand-in class, or an EntitySchema's name, stands for. */
  mappingOf(target: unknown): Mapping | undefined;
  readonly faults: readonly Fault[];
}

/** A decoration that TypeORM rejects, by its place in its mapping. */
export interface Fault {
  readonly key: string;
  readonly position: number;
  readonly message: string;
  /** Set where the search was given up, so that the place is only one of those left out. */
  readonly isUnlocated?: boolean;
}

/**
 * Applies TypeORM's real decorators to empty stand-in classes, and has its metadata builder make the
 * tables. That builder stops at the first fault, so faults are found by bisection and left out.
 */
export function buildMetadata(request: BuildRequest): Metadata {
  const known = request.knownFaults ?? [];
  const faults: Fault[] = [];
  let steps = stepsFor(request.graph, request.focus);
  for (let searched = known.length; ;) {
    const outcome = tryBuild(request, steps);
    if (!(outcome instanceof Error)) return { ...outcome, faults };

    const again = known.filter((fault) => steps.some((step) => isAt(step, fault)));
    const ordered = steps.toSorted((left, right) => lateness(left) - lateness(right));
    const last = ordered.at(-1);
    if (!last) throw outcome;
    if (again.length || searched++ < MAX_FAULTS) {
      const found = again.length ? again : [firstFault(request, steps, ordered, outcome)];
      faults.push(...found);
      steps = steps.filter((step) => !found.some((fault) => isAt(step, fault)));
    } else {
      // With too many faults to search for, leave out all decorators of the kind that fails most easily.
      faults.push({ ...faultAt(last, outcome), isUnlocated: true });
      steps = steps.filter((step) => lateness(step) < lateness(last));
    }
  }
}

export function problemOf({ position, message, isUnlocated }: Fault, mapping: Mapping): Problem {
  const decoration = mapping.decorations[position];
  const summary = isUnlocated
    ? `TypeORM rejects more than ${MAX_FAULTS} decorators, so this ${decoration?.decorator} and others like it are left out unchecked. The next fault is`
    : `TypeORM rejects this ${decoration?.decorator}, so it is left out`;
  return problemAt(decoration?.node, `${summary}: ${message}`, 'library-error');
}

/** The first of the `ordered` steps with which the build fails. */
function firstFault(
  request: BuildRequest,
  steps: readonly Step[],
  ordered: readonly Step[],
  whole: Error,
): Fault {
  let [good, bad, error] = [0, ordered.length, whole];
  while (bad - good > 1) {
    const middle = (good + bad) >> 1;
    const chosen = new Set(ordered.slice(0, middle));
    const attempt = tryBuild(
      request,
      steps.filter((step) => chosen.has(step)),
    );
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

function tryBuild(
  { typeorm, dataSource }: BuildRequest,
  steps: readonly Step[],
): Omit<Metadata, 'faults'> | Error {
  const standIns = new StandIns(typeorm);
  try {
    const storage = captureDecorators(typeorm, (filling) =>
      steps.forEach((step) => standIns.apply(step, filling)),
    );
    const metadatas = buildEntities(typeorm, dataSource, storage);
    const mappingOf = (target: unknown): Mapping | undefined => standIns.mappings.get(target);
    const byKey = new Map(
      metadatas.map((metadata) => [
        metadata.isJunction ? '' : mappingOf(metadata.target)?.key,
        metadata,
      ]),
    );
    return { dataSource, metadatas, mappingOf, metadataOf: (entity) => byKey.get(entity.key) };
  } catch (error) {
    return error instanceof Error ? error : new Error(String(error));
  }
}
