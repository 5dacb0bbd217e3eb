import type { JoinPath } from '../../model/join-path';
import { callChain, entityReference, joinCondition, stringLiteral } from '../../model/join-text';

/** Joins by a relation's property where the entity has one that way, and else by a condition. */
export function joinCode({ dialect, start, steps }: JoinPath): string | undefined {
  // In a join, TypeORM takes `schema.table` for an alias and its property.
  const named = steps.flatMap(({ relation, joins }) => (relation ? [] : joins));
  if (named.some(({ to }) => !to.entity && to.table.id.includes('.'))) return undefined;

  const calls = steps.flatMap(({ from, to, relation, joins }) => {
    const byProperty = relation && [`${from.alias}.${relation.property}`, to.alias];
    if (byProperty) return `innerJoin(${byProperty.map(stringLiteral).join(', ')})`;
    return joins.map((join) => {
      const rest = [join.to.alias, joinCondition(join, dialect)].map(stringLiteral);
      return `innerJoin(${entityReference(join.to)}, ${rest.join(', ')})`;
    });
  });
  const alias = stringLiteral(start.alias);
  const opening = start.entity
    ? [`createQueryBuilder(${entityReference(start)}, ${alias})`]
    : ['createQueryBuilder()', `from(${entityReference(start)}, ${alias})`];
  return callChain('dataSource', [...opening, ...calls]);
}
