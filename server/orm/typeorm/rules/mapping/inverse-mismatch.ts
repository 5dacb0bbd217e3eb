import type { CheckedApp } from '../../../../checks/checked-project';
import type { Rule } from '../../../../checks/rule';
import { groupByPlace } from '../../../../checks/support/places';
import { didYouMean } from '../../../../checks/support/wording';
import type { DeclaredRelation, EntityFacts } from '../../../../model/facts';
import type { RelationKind } from '../../../../model/schema';
import { DECORATOR_OF, leadsTo, namedInverse, relationsBack } from '../support/relations';

export const inverseMismatch: Rule = {
  id: 'inverse-mismatch',
  severity: 'warning',
  summary: 'The inverse side of a relation does not point back at it.',
  *check(project) {
    const declarations = groupByPlace(project.declaredRelations(), ([{ span }]) => span);
    for (const heirs of declarations) {
      // An inherited relation can be the inverse of only one of its heirs, and that is enough.
      const faults = heirs.map((heir) => faultOf(...heir));
      const [fault] = faults;
      if (!fault || !faults.every(Boolean)) continue;
      const [[relation, entity, app]] = heirs;
      // An owning side joins by its own key, so its queries are right all the same.
      const isOwner =
        relation.kind === 'many-to-one' ||
        (relation.kind === 'one-to-one' && relation.hasJoinColumn) ||
        (relation.kind === 'many-to-many' && relation.hasJoinTable);
      yield {
        message: fault,
        span: relation.span,
        mild: isOwner || readsOneOfMany(relation, entity, app),
      };
    }
  },
};

const OPPOSITE: Readonly<Record<RelationKind, RelationKind>> = {
  'one-to-one': 'one-to-one',
  'many-to-one': 'one-to-many',
  'one-to-many': 'many-to-one',
  'many-to-many': 'many-to-many',
};

/** A one-to-one on the key of a many-to-one loads the right row, for as long as there is only one. */
function readsOneOfMany(relation: DeclaredRelation, entity: EntityFacts, app: CheckedApp): boolean {
  const target = app.targetOf(relation);
  const inverse = target && namedInverse(relation, target);
  return (
    relation.kind === 'one-to-one' &&
    inverse?.kind === 'many-to-one' &&
    leadsTo(inverse, entity.name, app)
  );
}

function faultOf(
  relation: DeclaredRelation,
  entity: EntityFacts,
  app: CheckedApp,
): string | undefined {
  const target = app.targetOf(relation);
  if (!target || !relation.inverse) return undefined;
  const inverse = namedInverse(relation, target);
  const expectedKind = OPPOSITE[relation.kind];
  // That is missing-many-to-one's to report.
  if (relation.kind === 'one-to-many' && inverse?.kind !== expectedKind) return undefined;

  const better = relationsBack(target, entity, app).find(
    (back) => back !== inverse && back.kind === expectedKind && back.inverse === relation.property,
  );
  const fault = (text: string): string =>
    `The inverse side ${target.name}.${relation.inverse} ${text}.${didYouMean(better?.property)}`;

  if (!inverse) return fault('is not a relation');
  if (inverse.target.kind === 'entity' && !leadsTo(inverse, entity.name, app)) {
    return fault(`points to ${inverse.target.name}, not back to ${entity.name}`);
  }
  if (inverse.kind !== expectedKind) {
    return fault(`is a ${DECORATOR_OF[inverse.kind]}, not a ${DECORATOR_OF[expectedKind]}`);
  }
  const partner = namedInverse(inverse, entity);
  const isPaired = partner?.inverse === inverse.property && leadsTo(partner, target.name, app);
  if (isPaired && partner !== relation) {
    return fault(`is paired with "${partner.property}", not with "${relation.property}"`);
  }
  return undefined;
}
