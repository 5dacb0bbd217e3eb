import type { Rule } from '../../../../../checks/rule';
import { blameQuery } from '../../../../../checks/support/queries';
import { findOptionFaults } from './find-options';
import { nameFaults } from './names';
import { parameterFaults } from './parameters';

export const unknownProperty: Rule = {
  id: 'unknown-property',
  severity: 'warning',
  summary: 'A query names an alias, relation, column or parameter that does not exist.',
  *check(project) {
    for (const [query, app] of project.queries()) {
      const reports = [
        ...nameFaults(query, app, project),
        ...findOptionFaults(query, app, project),
        ...parameterFaults(query, project),
      ];
      yield* reports.map((report) => blameQuery(report, query));
    }
  },
};
