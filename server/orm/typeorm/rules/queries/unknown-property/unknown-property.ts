import type { Rule } from '../../../../../checks/rule';
import { groupByPlace } from '../../../../../checks/support/places';
import { blameQuery } from '../../../../../checks/support/queries';
import type { QueryFacts } from '../../../../../model/facts';
import { findOptionFaults } from './find-options';
import { nameFaults } from './names';
import { parameterFaults } from './parameters';

export const unknownProperty: Rule = {
  id: 'unknown-property',
  severity: 'warning',
  summary: 'A query names an alias, relation, column or parameter that does not exist.',
  *check(project) {
    for (const branches of groupByPlace(project.queries(), ([query]) => query.span)) {
      const [[usual]] = branches;
      for (const [own, app] of branches) {
        // A flipped switch may drop a join or a parameter, and keep the use that really depends on it.
        const query = own.isOtherBranch ? withNamesOf(usual, own) : own;
        const reports = [
          ...nameFaults(query, app, project),
          ...findOptionFaults(query, app, project),
          ...parameterFaults(query, project),
        ];
        yield* reports.map((report) => blameQuery(report, query));
      }
    }
  },
};

function withNamesOf(usual: QueryFacts, query: QueryFacts): QueryFacts {
  const dropped = usual.aliases.filter(
    ({ name }) => !query.aliases.some((own) => own.name === name),
  );
  return {
    ...query,
    complete: query.complete && usual.complete,
    otherAliases: [...query.otherAliases, ...dropped],
    boundParameters: [...query.boundParameters, ...usual.boundParameters],
  };
}
