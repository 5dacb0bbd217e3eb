import type { Rule } from '../../../../checks/rule';
import { didYouMean } from '../../../../checks/support/wording';
import { DECORATOR_OF, namedInverse, relationsBack } from '../support/relations';

export const missingManyToOne: Rule = {
  id: 'missing-many-to-one',
  severity: 'warning',
  summary: 'A one-to-many has no many-to-one on the other side to hold its foreign key.',
  *check(project) {
    for (const [relation, entity, app] of project.declaredRelations()) {
      const target = app.targetOf(relation);
      if (relation.kind !== 'one-to-many' || !target) continue;
      const inverse = namedInverse(relation, target);
      if (inverse?.kind === 'many-to-one') continue;
      // TypeORM only needs the inverse side to have a join column.
      const stillLoads = inverse?.kind === 'one-to-one' && inverse.hasJoinColumn;

      const fault = !relation.inverse
        ? 'this one names no inverse side'
        : `${target.name}.${relation.inverse} is ${inverse ? `a ${DECORATOR_OF[inverse.kind]}` : 'not a relation'}`;
      const candidate = relationsBack(target, entity, app).find(
        ({ kind }) => kind === 'many-to-one',
      );
      const message =
        `A @OneToMany needs a @ManyToOne on ${target.name} to hold the foreign key, but ${fault}.` +
        (stillLoads ? '' : ' Loading it fails.') +
        didYouMean(candidate?.property);
      yield { message, span: relation.span, mild: stillLoads };
    }
  },
};
