import type { CheckedApp } from '../../../../checks/checked-project';
import type { DeclaredRelation, EntityFacts } from '../../../../model/facts';
import type { RelationKind } from '../../../../model/schema';

export function isToMany({ kind }: { readonly kind: RelationKind }): boolean {
  return kind === 'one-to-many' || kind === 'many-to-many';
}

/** The relation that this one names as its inverse side. */
export function namedInverse(
  relation: DeclaredRelation,
  target: EntityFacts,
): DeclaredRelation | undefined {
  return target.relations.find(({ property }) => property === relation.inverse);
}

/** The target's relations that lead back to the entity. */
export function relationsBack(
  target: EntityFacts,
  entity: EntityFacts,
  app: CheckedApp,
): DeclaredRelation[] {
  return target.relations.filter((relation) => leadsTo(relation, entity.name, app));
}

/** The entities of one single-table hierarchy count as the same. */
export function leadsTo({ target }: DeclaredRelation, entity: string, app: CheckedApp): boolean {
  if (target.kind !== 'entity') return false;
  const table = app.entity(entity)?.table;
  return (
    target.name === entity || (table !== undefined && app.entity(target.name)?.table === table)
  );
}

export const DECORATOR_OF: Readonly<Record<RelationKind, string>> = {
  'one-to-one': '@OneToOne',
  'many-to-one': '@ManyToOne',
  'one-to-many': '@OneToMany',
  'many-to-many': '@ManyToMany',
};
