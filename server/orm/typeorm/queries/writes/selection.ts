import type { Internal } from '../../internal';

/** What a query loads of an entity. */
export interface Selection {
  readonly metadata: Internal;
  /** Set for an entity from code that is out of view, which is known only by its type. */
  readonly isAssumed?: boolean;
  has(column: Internal): boolean;
  related(relation: Internal): Selection | undefined;
}

/** An entity's columns, and none of its relations. */
export function bareSelection(metadata: Internal, isAssumed?: boolean): Selection {
  return { metadata, isAssumed, has: ({ isSelect }) => isSelect, related: () => undefined };
}

/** What a find call loads, given its options as TypeORM gets them. */
export function selectionOfOptions(metadata: Internal, options: Internal): Selection {
  const { select, relations, join, loadEagerRelations } = options ?? {};
  const joined = Object.values<string>({ ...join?.leftJoinAndSelect, ...join?.innerJoinAndSelect });
  const paths = [...pathsIn(relations), ...joined.map((path) => path.replace(/^[^.]*\./, ''))];
  const selected = pathsIn(select);
  const at = (entity: Internal, prefix: string): Selection => {
    const isListed = ({ propertyPath }: Internal): boolean =>
      selected.some((path) => `${prefix}${propertyPath}.`.startsWith(`${path}.`));
    return {
      metadata: entity,
      has: (column) => (entity.columns.some(isListed) ? isListed(column) : column.isSelect),
      related(relation) {
        const path = `${prefix}${relation.propertyPath}.`;
        const isLoaded =
          paths.some((each) => `${each}.`.startsWith(path)) ||
          (relation.isEager && loadEagerRelations !== false);
        return isLoaded ? at(relation.inverseEntityMetadata, path) : undefined;
      },
    };
  };
  return at(metadata, '');
}

/** What a builder loads under one of its aliases. */
export function selectionOfBuilder(map: Internal, alias: Internal = map.mainAlias): Selection {
  const selects: string[] = map.selects.map(({ selection }: Internal) => selection);
  return {
    metadata: alias.metadata,
    has: (column) =>
      (column.isSelect && selects.includes(alias.name)) ||
      selects.includes(`${alias.name}.${column.propertyPath}`),
    related({ propertyPath }) {
      const join = map.joinAttributes.find(
        ({ entityOrProperty }: Internal) => entityOrProperty === `${alias.name}.${propertyPath}`,
      );
      return join?.isSelected ? selectionOfBuilder(map, join.alias) : undefined;
    },
  };
}

/** `['a.b']` and `{ a: { b: true } }` both give `a.b`. */
function pathsIn(option: unknown): string[] {
  if (Array.isArray(option)) return option.map(String);
  return Object.entries(option ?? {}).flatMap(([key, item]) => {
    const inner = typeof item === 'object' ? pathsIn(item) : [];
    return inner.length ? inner.map((path) => `${key}.${path}`) : item ? [key] : [];
  });
}
