import type { EntityGraph } from '../../../adapter/classes/entity-graph';
import {
  ancestryOf,
  ENTITY_SCHEMA,
  isOptions,
  optionsOf,
  Reference,
  type Argument,
  type Decoration,
  type Mapping,
} from '../../../adapter/classes/mapping';
import { isSameList } from '../../../adapter/classes/same-list';
import { targetOf } from './decorations';

/** The entities that must be built beside those in focus: their targets, and what those take keys from. */
export function contextOf(graph: EntityGraph, focus: readonly Mapping[]): Set<Mapping> {
  const wanted = new Set(focus.flatMap((entity) => graph.familyOf(entity)));
  return graph.reachableFrom(
    [...wanted, ...[...wanted].flatMap((entity) => beyondInverses(graph, entity))],
    (entity) => wanted.has(entity) || mayBorrowKey(graph, entity),
  );
}

/** TypeORM finds an inverse side by its name alone, even one that leads on to a third entity. */
function beyondInverses(graph: EntityGraph, entity: Mapping): Mapping[] {
  const targets = graph.targetsOf(entity);
  if ([entity, ...targets].some((each) => each.decorations[0]?.decorator === ENTITY_SCHEMA))
    return targets.flatMap((target) => graph.targetsOf(target));
  return inverseNamesOf(graph, entity).flatMap(([target, name]) =>
    graph
      .partsOf(target)
      .flatMap(({ decorations }) => decorations.filter(({ property }) => property === name))
      .flatMap((decoration) => graph.resolve(targetOf(decoration), target) ?? []),
  );
}

function inverseNamesOf(
  graph: EntityGraph,
  entity: Mapping,
): [target: Mapping, property: string][] {
  const names: [Mapping, string][] = [];
  for (const { decorations } of graph.partsOf(entity)) {
    for (const decoration of decorations) {
      const inverse = decoration.args[1];
      const target = typeof inverse === 'string' && graph.resolve(targetOf(decoration), entity);
      if (target) names.push([target, inverse.slice(inverse.lastIndexOf('.') + 1)]);
    }
  }
  return names;
}

const orders = new WeakMap<EntityGraph, ReadonlySet<Mapping>>();

/**
 * The one order in which any part of an application is built. TypeORM passes a borrowed key's type on
 * only to entities that come later, as those do that import its class.
 */
export function buildOrderOf(graph: EntityGraph): ReadonlySet<Mapping> {
  const known = orders.get(graph);
  if (known) return known;
  const borrowers = new Set(graph.entities.filter((entity) => mayBorrowKey(graph, entity)));
  const [seen, order] = [new Set<Mapping>(), new Set<Mapping>()];
  const add = (entity: Mapping): void => {
    if (seen.has(entity)) return;
    seen.add(entity);
    for (const target of borrowers.size ? graph.targetsOf(entity) : [])
      if (borrowers.has(target)) add(target);
    order.add(entity);
  };
  graph.entities.forEach(add);
  orders.set(graph, order);
  return order;
}

/** Most mappings outlive an edit, and the graph does not. */
const verdicts = new WeakMap<Mapping, { parts: readonly Mapping[]; mayBorrow: boolean }>();

/** A primary column that is also a join column takes its type from the other table. */
function mayBorrowKey(graph: EntityGraph, entity: Mapping): boolean {
  const parts = graph.partsOf(entity);
  let verdict = verdicts.get(entity);
  if (!verdict || !isSameList(verdict.parts, parts))
    verdicts.set(
      entity,
      (verdict = { parts, mayBorrow: mayShareColumn(parts, ancestryOf(entity).length) }),
    );
  return verdict.mayBorrow;
}

/** Judged by names, loosely enough for any naming strategy. Parts beyond its `classes` are embedded, under a prefix. */
function mayShareColumn(parts: readonly Mapping[], classes: number): boolean {
  const decorations = parts.flatMap((part) => part.decorations);
  if (decorations.some(({ decorator }) => decorator === ENTITY_SCHEMA)) return true;
  const keys = decorations.filter(
    (decoration) =>
      decoration.decorator === 'PrimaryColumn' || optionsOf(decoration).primary === true,
  );
  if (!keys.length) return false;
  if (parts.length > classes || keys.some(({ decorator }) => decorator.endsWith('ToOne')))
    return true;

  const keyNames = keys
    .flatMap((key) => [key.property, optionsOf(key).name])
    .map(plain)
    .filter(Boolean);
  const given = decorations
    .filter(({ decorator }) => decorator === 'JoinColumn')
    .flatMap(joinColumnNames)
    .map(plain);
  const stems = decorations
    .filter(({ decorator }) => /ToOne$|^TreeParent$/.test(decorator))
    .flatMap((relation) => [relation.property, targetOf(relation)])
    .map(plain)
    .filter(Boolean);
  return keyNames.some((name) => given.includes(name) || stems.some((stem) => name.includes(stem)));
}

function joinColumnNames({ args: [options] }: Decoration): Argument[] {
  return [options].flat().map((each: Argument) => (isOptions(each) ? each.name : undefined));
}

function plain(name: Argument): string {
  const text = name instanceof Reference ? name.name : name;
  return typeof text === 'string' ? text.replaceAll('_', '').toLowerCase() : '';
}
