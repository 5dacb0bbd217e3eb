import type { Entity, Graph, Schema, Table } from './schema';

/** A graph in which each table and entity that the receiver already has is only named. */
export interface GraphPatch extends Omit<Graph, 'schemas'> {
  readonly schemas: readonly SchemaPatch[];
}

interface SchemaPatch extends Omit<Schema, 'tables' | 'entities'> {
  readonly tables: readonly (Table | string)[];
  readonly entities: readonly (Entity | string)[];
}

/** What turns `previous` into `next`, or nothing where they are equal. */
export function diffGraphs(previous: Graph | undefined, next: Graph): GraphPatch | undefined {
  if (previous === next) return undefined;
  const patch = patchFrom(previous, next);
  const isUnchanged =
    previous && isOnlyNames(patch) && isEqual(patch, patchFrom(previous, previous));
  return isUnchanged ? undefined : patch;
}

/** Tables and entities that did not change keep their identity. */
export function applyGraphPatch(previous: Graph | undefined, patch: GraphPatch): Graph {
  const schemas = patch.schemas.map((schema) => {
    const old = previous?.schemas.find(({ id }) => id === schema.id);
    return {
      ...schema,
      tables: restore(schema.tables, old?.tables, (table) => table.id),
      entities: restore(schema.entities, old?.entities, (entity) => entity.name),
    };
  });
  return { ...patch, schemas };
}

function patchFrom(previous: Graph | undefined, next: Graph): GraphPatch {
  const schemas = next.schemas.map((schema) => {
    const old = previous?.schemas.find(({ id }) => id === schema.id);
    return {
      ...schema,
      tables: abbreviate(schema.tables, old?.tables, (table) => table.id),
      entities: abbreviate(schema.entities, old?.entities, (entity) => entity.name),
    };
  });
  return { ...next, schemas };
}

function abbreviate<Item extends object>(
  items: readonly Item[],
  oldItems: readonly Item[] | undefined,
  nameOf: (item: Item) => string,
): (Item | string)[] {
  const known = new Map(oldItems?.map((item) => [nameOf(item), item]));
  return items.map((item) => {
    const old = known.get(nameOf(item));
    return old && isEqual(old, item) ? nameOf(item) : item;
  });
}

function restore<Item extends object>(
  items: readonly (Item | string)[],
  oldItems: readonly Item[] | undefined,
  nameOf: (item: Item) => string,
): Item[] {
  const known = new Map(oldItems?.map((item) => [nameOf(item), item]));
  return items.map((item) => {
    const restored = typeof item === 'string' ? known.get(item) : item;
    if (!restored) throw new Error(`A graph patch refers to ${item}, which was never sent.`);
    return restored;
  });
}

function isOnlyNames(patch: GraphPatch): boolean {
  return patch.schemas.every((schema) =>
    [...schema.tables, ...schema.entities].every((item) => typeof item === 'string'),
  );
}

function isEqual(left: object, right: object): boolean {
  return left === right || JSON.stringify(left) === JSON.stringify(right);
}
