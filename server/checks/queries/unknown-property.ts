import type { Rule } from '../rule';
import { blameQuery } from '../support/calls';
import { findOptionFaults } from './unknown-property/find-options';
import { nameFaults } from './unknown-property/names';
import { parameterFaults } from './unknown-property/parameters';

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
