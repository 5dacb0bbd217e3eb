import type { AliasFacts, QueryFacts } from '../../model/facts';
import type { Relation } from '../../model/schema';
import type { CheckedApp } from '../checked-project';
import type { Rule } from '../rule';
import { spanKey } from '../support/places';
import { pathTo, relationPath } from '../support/queries';
import { shortListOf } from '../support/wording';

export const joinFanOut: Rule = {
  id: 'join-fan-out',
  severity: 'warning',
  isMildInScripts: true,
  summary: "To-many joins side by side multiply each other's rows.",
  *check(project) {
    const reported = new Set<string>();
    for (const [query, app] of project.queries()) {
      const branches = separateBranches(query);
      if (branches.length < 2 || (query.isOtherBranch && reported.has(spanKey(query.span))))
        continue;
      reported.add(spanKey(query.span));
      const paths = branches.map((alias) => `"${relationPath(alias, query.aliases)}"`);
      const remedy =
        app.idiom.loadApart?.(query) ??
        'Join one, and fetch or test the others in queries of their own.';
      const message =
        `The to-many joins ${shortListOf(paths)} multiply: Postgres builds a row for each ` +
        `combination of their rows. ${remedy}`;
      // A join that is not selected is mostly there for a condition that narrows it. An eager one
      // is the entity's doing, and would mark every query on it.
      const loaded = branches.filter((alias) => alias.selected && !isEager(alias, query, app));
      // A many-to-many is mostly a short list, such as tags, and a few of those multiply to little.
      const areShort =
        loaded.length < 4 &&
        loaded.every((alias) =>
          pathTo(alias, query.aliases).every(
            (step) => relationOf(step, query, app)?.kind !== 'one-to-many',
          ),
        );
      const mild = loaded.length < 2 || areShort;
      yield { message, span: query.span, mild };
    }
  },
};

/** The to-many joins with no other below them. One that a condition narrows may match a single row. */
function separateBranches({ aliases, sql }: QueryFacts): AliasFacts[] {
  const conditions = sql.map((text) => text.split(' WHERE ').slice(1).join(' ')).join(' ');
  const pinned = [...conditions.matchAll(/"([^"]+)"\."[^"]+" = \$/g)].map(([, alias]) => alias);
  const multiplying = aliases.filter(
    ({ name, join }) => join?.toMany && !join.hasCondition && !pinned.includes(name),
  );
  return multiplying.filter(
    (alias) =>
      !multiplying.some((other) => other !== alias && pathTo(other, aliases).includes(alias)),
  );
}

function isEager(alias: AliasFacts, query: QueryFacts, app: CheckedApp): boolean {
  return pathTo(alias, query.aliases).every(
    (step) => !step.join?.toMany || relationOf(step, query, app)?.eager,
  );
}

function relationOf(
  { join }: AliasFacts,
  { aliases }: QueryFacts,
  app: CheckedApp,
): Relation | undefined {
  const parent = app.entity(aliases.find(({ name }) => name === join?.parent)?.entity);
  return parent?.relations.find(({ property }) => property === join?.relation);
}
