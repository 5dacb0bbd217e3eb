import type { Rule } from '../../../../checks/rule';

export const eagerOnBothSides: Rule = {
  id: 'eager-on-both-sides',
  severity: 'error',
  summary: 'Both sides of a relation are eager.',
  *check(project) {
    for (const [entity, app] of project.entities()) {
      for (const { eager, target, inverse, span } of entity.relations) {
        if (!eager) continue;
        const other = app.entity(target)?.relations.find(({ property }) => property === inverse);
        if (!other?.eager) continue;
        const message =
          `This relation and its inverse side ${target}.${inverse} are both eager, so TypeORM ` +
          'stops at start-up. Keep "eager: true" on one side.';
        yield { message, span };
      }
    }
  },
};
