import type { Internal } from '../../internal';

/** The column that a property has of its own, and not one that a relation implies. */
export function columnAt({ columns }: Internal, path: string): Internal {
  return columns.find((column: Internal) => column.propertyPath === path && !column.isVirtual);
}

/** The mapped properties of an entity, or of its embedded object at `prefix`. */
export function mappedNames({ nonVirtualColumns, relations }: Internal, prefix: string): string[] {
  const names = [...nonVirtualColumns, ...relations]
    .map(({ propertyPath }: Internal): string => propertyPath)
    .filter((path) => path.startsWith(prefix))
    .map((path) => path.slice(prefix.length).replace(/\..*/, ''));
  return [...new Set(names)];
}

const keyColumns = new WeakMap<object, Internal[]>();

/** The columns by which other rows refer to an entity. `via` is the relation that led to it. */
export function keyColumnsOf(metadata: Internal, via?: Internal): Internal[] {
  const referencedBy = (relations: Internal[]): Internal[] =>
    relations
      .flatMap((relation) => [relation, relation.inverseRelation])
      .flatMap((side) => (side ? [...side.joinColumns, ...side.inverseJoinColumns] : []))
      .map(({ referencedColumn }) => referencedColumn)
      .filter((column) => metadata.columns.includes(column));
  const own = keyColumns.get(metadata) ?? [
    ...new Set([...metadata.primaryColumns, ...referencedBy(metadata.relations)]),
  ];
  keyColumns.set(metadata, own);
  return via ? [...new Set([...own, ...referencedBy([via])])] : own;
}

export function isToMany({ isOneToMany, isManyToMany }: Internal): boolean {
  return isOneToMany || isManyToMany;
}

/** Whether a relation's foreign key is known only through the relation. */
export function impliesItsColumns({ isWithJoinColumn, joinColumns }: Internal): boolean {
  return isWithJoinColumn && joinColumns.every(({ isVirtual }: Internal) => isVirtual);
}

export function isMapped(metadata: Internal, path: string): boolean {
  return Boolean(
    columnAt(metadata, path) ??
    metadata.findRelationWithPropertyPath(path) ??
    metadata.findEmbeddedWithPropertyPath(path),
  );
}
