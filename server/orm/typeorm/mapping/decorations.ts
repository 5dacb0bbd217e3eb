import {
  Reference,
  ENTITY_SCHEMA,
  optionsOf,
  Special,
  type Decoration,
  type Mapping,
} from '../../../adapter/classes/mapping';

/** Starts a discriminator value that is not known. The rest is the expression that gives it. */
export const UNKNOWN_DISCRIMINATOR = '\uE003';

export const TABLE_DECORATORS: ReadonlySet<string> = new Set([
  'Entity',
  'ChildEntity',
  'ViewEntity',
  ENTITY_SCHEMA,
]);

export const RELATION_DECORATORS = new Map([
  ['OneToOne', 'one-to-one'],
  ['ManyToOne', 'many-to-one'],
  ['OneToMany', 'one-to-many'],
  ['ManyToMany', 'many-to-many'],
] as const) as ReadonlyMap<string, 'one-to-one' | 'many-to-one' | 'one-to-many' | 'many-to-many'>;

export function tableDecorationOf(mapping: Mapping): Decoration | undefined {
  // Class decorators are applied last.
  return mapping.decorations.findLast(({ decorator }) => TABLE_DECORATORS.has(decorator));
}

/** The entity that a relation or @ForeignKey names, or the class that a @Column embeds. */
export function targetOf({ args: [first], decorator }: Decoration): Reference | string | undefined {
  const target = first instanceof Special ? first.result : first;
  if (target instanceof Reference) return target;
  return typeof target === 'string' && pointsAtEntity(decorator) ? target : undefined;
}

export function pointsAtEntity(decorator: string): boolean {
  return RELATION_DECORATORS.has(decorator) || decorator === 'ForeignKey';
}

export function givenTableName(entity: Mapping): string | undefined {
  const decoration = tableDecorationOf(entity);
  if (!decoration || decoration.decorator === 'ChildEntity') return undefined;
  const options = optionsOf(decoration);
  const name =
    decoration.decorator === ENTITY_SCHEMA
      ? options.tableName
      : typeof decoration.args[0] === 'string'
        ? decoration.args[0]
        : options.name;
  return typeof name === 'string' ? name : undefined;
}
