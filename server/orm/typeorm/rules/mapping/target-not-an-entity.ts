import type { Rule } from '../../../../checks/rule';
import { didYouMean, nearestName } from '../../../../checks/support/wording';

export const targetNotAnEntity: Rule = {
  id: 'target-not-an-entity',
  severity: 'error',
  summary: 'A relation points to something that is not an entity.',
  *check(project) {
    for (const [{ target, span }, , app] of project.declaredRelations()) {
      if (target.kind !== 'not-an-entity') continue;
      const names = app.declarations.map(({ name }) => name).filter((name) => name !== target.name);
      const message =
        `${target.name} is not an entity, so TypeORM stops at start-up. ` +
        `A relation's target needs @Entity().${didYouMean(nearestName(target.name, names))}`;
      yield { message, span };
    }
  },
};
