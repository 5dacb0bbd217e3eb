import type { Internal } from '../library';
import type { EntityClasses } from './entity-classes';
import type { MemberFacts } from './member-facts';

/** Where a project's MikroORM takes the types from that no option gives. */
export type Provider = 'reflect-metadata' | 'ts-morph';

/** The real provider of reflect-metadata, told beforehand what the one of ts-morph would read in the source. */
export function createProvider(kind: Provider, classes: EntityClasses): Internal {
  const { ReflectMetadataProvider, MetadataProvider } = classes.api;
  // MikroORM keeps its services by the names of their classes.
  return class SourceProvider extends (ReflectMetadataProvider ?? MetadataProvider) {
    loadEntityMetadata(meta: Internal, name: string): void {
      for (const property of meta.props) {
        const facts = classes.factsOf(meta.class, property.name);
        if (facts?.target && !property.type)
          property.entity ??= (): unknown => classes.realize(facts.target);
        if (facts && kind === 'ts-morph') annotate(property, facts);
      }
      super.loadEntityMetadata(meta, name);
    }
  };
}

function annotate(
  property: Internal,
  { type, items, isList, isOptional, isReference }: MemberFacts,
): void {
  if (isOptional) property.optional = true;
  if (isReference) property.ref = true;
  if (isList) Object.assign(property, { array: true, enum: false });
  if (type === undefined) return;
  if (items) property.items ??= [...items];
  property.runtimeType ??= type;
  property.type ??= type;
}
