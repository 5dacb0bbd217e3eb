import type { Rule } from '../../../../checks/rule';

export const exposureConflict: Rule = {
  id: 'exposure-conflict',
  severity: 'warning',
  summary: 'An Alapa model both includes and excludes fields, so its excludes are ignored.',
  *check(project) {
    for (const { name, exposure } of project.apps.flatMap(({ declarations }) => declarations)) {
      if (!exposure?.includes.length) continue;
      for (const { field, span } of exposure.excludes) {
        const isIncluded = exposure.includes.some((each) => [field, '*'].includes(each.field));
        const message =
          `Excluding "${field}" has no effect, because ${name} also has includes, and they decide.` +
          (isIncluded ? ' The field is exposed.' : '');
        yield { message, span };
      }
    }
  },
};
