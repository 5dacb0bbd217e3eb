import type { Rule } from '../../../../checks/rule';

export const exposureWildcard: Rule = {
  id: 'exposure-wildcard',
  severity: 'warning',
  summary: 'An Alapa model includes or excludes its fields by "*".',
  *check(project) {
    for (const { exposure } of project.apps.flatMap(({ declarations }) => declarations)) {
      for (const { field, span } of exposure?.includes ?? []) {
        if (field !== '*') continue;
        yield { message: '"*" exposes every field, those added later too. Name the fields.', span };
      }
      for (const { field, span } of exposure?.excludes ?? []) {
        if (field !== '*') continue;
        yield { message: '"*" excludes nothing. Name the fields, or include those to show.', span };
      }
    }
  },
};
