import type { AliasFacts, QueryFacts } from '../../model/facts';
import type { CheckedApp } from '../checked-project';
import type { Rule } from '../rule';
import { pathTo, relationPath } from '../support/calls';
import { listOf } from '../support/wording';

export const joinFanOut: Rule = {
  id: 'join-fan-out',
  severity: 'warning',
  summary: "To-many joins side by side multiply each other's rows.",
  *check(project) {
    for (const [query, app] of project.queries()) {
      const branches = separateBranches(query);
      if (branches.length < 2) continue;
      const paths = branches.map((alias) => `"${relationPath(alias, query.aliases)}"`);
      const isFind = /^(find|count|exist)/.test(query.method ?? '');
      const remedy = isFind
        ? `Load them apart, as relationLoadStrategy: 'query' does.`
        : 'Join one, and fetch or test the others in queries of their own.';
      const message =
        `The to-many joins ${listOf(paths)} multiply: Postgres builds a row for each ` +
        `combination of their rows. ${remedy}`;
      // A join that is not selected is mostly there for a condition that narrows it. Eager joins
      // alone are the entity's doing, and would mark every find on it.
      const mild =
        branches.filter(({ selected }) => selected).length < 2 ||
        (isFind && branches.every((alias) => isEager(alias, query, app)));
      yield { message, span: query.span, mild };
    }
  },
};

/** The to-many joins with no other below them. One with a condition may well match a single row. */
function separateBranches({ aliases }: QueryFacts): AliasFacts[] {
  const multiplying = aliases.filter(({ join }) => join?.toMany && !join.hasCondition);
  return multiplying.filter(
    (alias) =>
      !multiplying.some((other) => other !== alias && pathTo(other, aliases).includes(alias)),
  );
}

function isEager(alias: AliasFacts, { aliases }: QueryFacts, app: CheckedApp): boolean {
  return pathTo(alias, aliases).every(({ join }) => {
    const parent = app.entity(aliases.find(({ name }) => name === join?.parent)?.entity);
    const relation = parent?.relations.find(({ property }) => property === join?.relation);
    return !join?.toMany || relation?.eager;
  });
}
