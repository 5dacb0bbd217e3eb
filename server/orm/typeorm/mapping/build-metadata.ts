import type { Problem } from '../../../model/source';
import { messageOf } from '../../../model/wording';
import { problemAt } from '../../source-places';
import { buildEntities, captureDecorators, type Internal, type Typeorm } from '../library';
import type { EntityGraph } from './entity-graph';
import {
  ancestryOf,
  ENTITY_SCHEMA,
  isOptions,
  pointsAtEntity,
  TABLE_DECORATORS,
  targetOf,
  type Argument,
  type Decoration,
  type Mapping,
} from './mapping';
import { StandIns, type Step } from './stand-ins';

const MAX_FAULTS = 25;

/** These depend on others, so they come last in the search for one that TypeORM rejects. */
const LATE = [
  /^(?:One|Many)To|^Tree(?:Parent|Children)$/,
  /^Join/,
  /^(?:Index|Unique|Check|Exclusion|ForeignKey|Relation\w+)$/,
];

export interface BuildRequest {
  readonly typeorm: Typeorm;
  readonly graph: EntityGraph;
  /** It holds the naming strategy and the other options that change names. */
  readonly dataSource: Internal;
  /** The entities whose metadata must be right. Those that they need are built only as far as that takes. */
  readonly focus: readonly Mapping[];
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
}

/**
 * Applies TypeORM's real decorators to empty stand-in classes, and has its metadata builder make the
 * tables. That builder stops at the first fault, so faults are found by bisection and left out.
 */
export function buildMetadata(request: BuildRequest): Metadata {
  let steps = stepsFor(request);
  const faults: Fault[] = [];
  for (;;) {
    const outcome = tryBuild(request, steps);
    if (!(outcome instanceof Error)) return { ...outcome, faults };
    const ordered = steps.toSorted((left, right) => lateness(left) - lateness(right));
    let [good, bad, error] = [0, ordered.length, outcome];
    while (bad - good > 1 && faults.length < MAX_FAULTS) {
      const middle = (good + bad) >> 1;
      const chosen = new Set(ordered.slice(0, middle));
      const attempt = tryBuild(
        request,
        steps.filter((step) => chosen.has(step)),
      );
      if (attempt instanceof Error) [bad, error] = [middle, attempt];
      else good = middle;
    }
    const culprit = ordered[bad - 1];
    if (!culprit) throw outcome;
    const { mapping, decoration } = culprit;
    faults.push({
      key: mapping.key,
      position: mapping.decorations.indexOf(decoration),
      message: messageOf(error),
    });
    // With too many faults to search for, keep what cannot fail: the columns.
    steps = steps.filter(
      (step) =>
        step !== culprit && (faults.length <= MAX_FAULTS || lateness(step) < lateness(culprit)),
    );
  }
}

export function problemOf({ position, message }: Fault, mapping: Mapping): Problem {
  const decoration = mapping.decorations[position];
  return problemAt(
    decoration?.node,
    `TypeORM rejects this ${decoration?.decorator}, so it is left out: ${message}`,
    'library-error',
  );
}

function lateness({ decoration: { decorator } }: Step): number {
  if (TABLE_DECORATORS.has(decorator)) return decorator === 'ChildEntity' ? -1 : -2;
  return decorator === 'TableInheritance'
    ? -2
    : LATE.findIndex((pattern) => pattern.test(decorator)) + 1;
}

/** The entities that must be built beside those in focus: their targets, and what those take keys from. */
export function contextOf(graph: EntityGraph, focus: readonly Mapping[]): Set<Mapping> {
  const wanted = new Set(focus.flatMap((entity) => graph.familyOf(entity)));
  return graph.reachableFrom(
    [...wanted],
    (entity) => wanted.has(entity) || mayBorrowKey(graph, entity),
  );
}

/** A primary column that is also a join column takes its type from the other table. */
function mayBorrowKey(graph: EntityGraph, entity: Mapping): boolean {
  return !graph
    .partsOf(entity)
    .some(({ decorations }) =>
      decorations.some(({ decorator }) => decorator === 'PrimaryGeneratedColumn'),
    );
}

function stepsFor({ graph, focus }: BuildRequest): Step[] {
  const included = contextOf(graph, focus);
  const inFocus = new Set(
    focus
      .flatMap((entity) => graph.familyOf(entity))
      .flatMap((entity) => graph.partsOf(entity).map(({ key }) => key)),
  );
  const entityKeys = new Set([...included].map(({ key }) => key));
  // Base classes are defined, and so decorated, before the classes that extend them.
  const mappings = new Map(
    [...included]
      .flatMap((entity) => graph.partsOf(entity).toReversed())
      .map((mapping) => [mapping.key, mapping]),
  );
  const ordered = new Map(
    [...mappings.values()]
      .flatMap((mapping) => ancestryOf(mapping).reverse())
      .map(({ key }) => [key, mappings.get(key)]),
  );

  return [...ordered.values()].flatMap((mapping) => {
    if (!mapping) return [];
    const isBuilt = (target: Argument): boolean =>
      included.has(graph.resolve(target, mapping) as Mapping);
    const dropped = new Set(
      mapping.decorations.filter(
        (decoration) => pointsAtEntity(decoration.decorator) && !isBuilt(targetOf(decoration)),
      ),
    );
    const droppedProperties = new Set(
      [...dropped]
        .filter(({ decorator }) => decorator !== 'ForeignKey')
        .map(({ property }) => property),
    );
    return mapping.decorations
      .filter((decoration) => {
        const { decorator, property } = decoration;
        if (TABLE_DECORATORS.has(decorator)) return entityKeys.has(mapping.key);
        if (
          dropped.has(decoration) ||
          (decorator === 'Index' && property !== undefined && droppedProperties.has(property))
        )
          return false;
        return inFocus.has(mapping.key) || !LATE[2]?.test(decorator);
      })
      .map((decoration) => ({
        mapping,
        decoration:
          decoration.decorator === ENTITY_SCHEMA
            ? withoutMissingRelations(decoration, isBuilt)
            : decoration,
      }));
  });
}

function withoutMissingRelations(
  decoration: Decoration,
  isBuilt: (target: Argument) => boolean,
): Decoration {
  const [options] = decoration.args;
  if (!isOptions(options) || !isOptions(options.relations)) return decoration;
  const relations = Object.entries(options.relations).filter(
    ([, relation]) => isOptions(relation) && isBuilt(relation.target),
  );
  return relations.length === Object.keys(options.relations).length
    ? decoration
    : { ...decoration, args: [{ ...options, relations: Object.fromEntries(relations) }] };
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
