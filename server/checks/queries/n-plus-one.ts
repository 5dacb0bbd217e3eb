import type { RowQuery } from '../../model/facts';
import type { Relation } from '../../model/schema';
import type { CheckedApp } from '../checked-project';
import type { Report, Rule } from '../rule';

export const nPlusOne: Rule = {
  id: 'n-plus-one',
  severity: 'warning',
  summary: 'A query or a lazy relation runs once for each row of another result.',
  check: (project) =>
    project.apps.flatMap((app) =>
      app.functions.flatMap(({ rowQueries }) => rowQueries.map((each) => report(each, app))),
    ),
};

const WRITE =
  /^(save|insert|upsert|update|delete|remove|soft|restore|recover|(in|de)crement|execute)/;

function report(rowQuery: RowQuery, app: CheckedApp): Report {
  const { span, kind, member, rowEntity } = rowQuery;
  const each = `for each ${rowEntity ?? 'row'} of an earlier result`;
  if (kind === 'lazy-relation') {
    return { message: `"${member}" is lazy, and sends a query ${each}. ${join(member)}`, span };
  }
  // Rows often get different values, or a transaction each, so a write per row can be right.
  if (WRITE.test(member)) {
    return { message: `This writes once ${each}. One statement may do for all.`, span, mild: true };
  }
  const relation = relationLoading(rowQuery, app);
  const remedy = relation
    ? join(relation.property)
    : 'Fetch them all before the loop, with In() or a join.';
  return { message: `This sends a query ${each}. ${remedy}`, span };
}

function join(property: string): string {
  return `Load the relation "${property}" with that result instead.`;
}

/** The row's relation to the queried entity that joins by the properties which the query uses. */
function relationLoading(rowQuery: RowQuery, app: CheckedApp): Relation | undefined {
  const { rowEntity, queriedEntity, rowProperties } = rowQuery;
  const entity = app.entity(rowEntity);
  const usedColumns = (entity?.fields ?? [])
    .filter(({ property }) => rowProperties.includes(property))
    .map(({ column }) => column);
  const candidates = entity?.relations.filter(({ target }) => target === queriedEntity) ?? [];
  return candidates.find(
    (relation) =>
      rowProperties.includes(relation.property) ||
      ownColumns(relation).some((column) => usedColumns.includes(column)) ||
      (!rowProperties.length && candidates.length === 1),
  );
}

function ownColumns({ link, owner }: Relation): readonly string[] {
  if (!link) return [];
  if (link.kind === 'junction') return link.near.references;
  return owner ? link.key.columns : link.key.references;
}
