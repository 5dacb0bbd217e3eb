import {
  ENTITY_SCHEMA,
  optionsOf,
  type Decoration,
  type Mapping,
  type Options,
} from '../../../adapter/classes/mapping';

/** Embeddables and abstract classes are discovered like entities, though they get no table. */
export const CLASS_DECORATORS: ReadonlySet<string> = new Set([
  'Entity',
  'Embeddable',
  ENTITY_SCHEMA,
]);

export const SCALAR = /^(?:Property|PrimaryKey|Enum|Formula)$/;
export const HOOK = /^(?:(?:Before|After)(?:Create|Update|Upsert|Delete)|On(?:Init|Load))$/;

export function isRelation(decorator: string): boolean {
  return /^(?:(?:One|Many)To(?:One|Many)|Embedded)$/.test(decorator);
}

export function classDecorationOf({ decorations }: Mapping): Decoration | undefined {
  return decorations.find(({ decorator }) => CLASS_DECORATORS.has(decorator));
}

export function entityOptionsOf(mapping: Mapping): Options {
  const decoration = classDecorationOf(mapping);
  return decoration ? optionsOf(decoration) : {};
}
