import type { Entity, Graph } from './schema';
import { type Span, spanContains } from './source';

/** A property of one entity. One declaration gives several, through base classes and embeddeds. */
export interface PropertyAddress {
  readonly schemaId: string;
  readonly entity: string;
  /** Such as `address.city`. */
  readonly path: string;
  readonly declaration: Span;
  /** The place is only known to be in the entity's class, and may be that of a namesake. */
  readonly isAnywhere: boolean;
}

/** The properties called `name` that are declared at one of these places. */
export function propertiesAt(
  { schemas }: Graph,
  places: readonly Span[],
  name: string,
): PropertyAddress[] {
  return schemas.flatMap(({ id: schemaId, entities }) =>
    entities.flatMap((entity) =>
      pathsTo(entity, name).flatMap(({ path, span }) =>
        places
          .filter(({ file, start }) => spanContains(span, { file, ...start }))
          .map((declaration) => {
            const isAnywhere = span === entity.extent;
            return { schemaId, entity: entity.name, path, declaration, isAnywhere };
          }),
      ),
    ),
  );
}

export function isPropertyName({ schemas }: Graph, name: string): boolean {
  return schemas.some(({ entities }) => entities.some((each) => pathsTo(each, name).length > 0));
}

/** What holds an embedded is no field itself, so all that is known of its place is the class. */
function pathsTo(
  { fields, relations, extent }: Entity,
  name: string,
): { path: string; span: Span }[] {
  return [...relations, ...fields].flatMap(({ property, span }) => {
    if (property === name || property.endsWith(`.${name}`)) return { path: property, span };
    const isEmbedded =
      property.startsWith(`${name}.`) && !relations.some((each) => each.property === name);
    return isEmbedded ? { path: name, span: extent } : [];
  });
}
