import type { Rule } from '../../../../checks/rule';

export const cascadeRemoveManyToMany: Rule = {
  id: 'cascade-remove-many-to-many',
  severity: 'hint',
  summary: 'Removal cascades across a many-to-many, to rows that others share.',
  *check(project) {
    for (const [entity] of project.entities()) {
      for (const { kind, cascade, property, target, span } of entity.relations) {
        if (kind !== 'many-to-many' || !cascade.includes('remove')) continue;
        const message =
          `remove() also deletes the loaded ${target} rows in "${property}", which others may ` +
          `share. The junction rows go without it: "cascade: ['insert', 'update']" is enough.`;
        yield { message, span };
      }
    }
  },
};
