import type { Rule } from '../../../../checks/rule';
import { isToMany } from '../support/relations';

export const eagerToMany: Rule = {
  id: 'eager-to-many',
  severity: 'hint',
  summary: 'A to-many relation is eager, so every find loads all of its rows.',
  *check(project) {
    for (const [entity] of project.entities()) {
      for (const relation of entity.relations) {
        if (!relation.eager || !isToMany(relation)) continue;
        const message =
          `Every find joins all ${relation.target} rows of "${relation.property}", and a findOne ` +
          'or a paged find sends a second statement for it. Ask for it where it is needed.';
        yield { message, span: relation.span };
      }
    }
  },
};
