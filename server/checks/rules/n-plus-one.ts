import { ts } from 'ts-morph';
import type { RowQuery } from '../../model/facts';
import type { Group } from '../../model/group-by';
import type { Relation } from '../../model/schema';
import { descendants } from '../../workspace/syntax';
import type { CheckedApp, CheckedProject } from '../checked-project';
import type { Report, Rule } from '../rule';
import { conditionOf } from '../support/control-flow';
import { groupByPlace } from '../support/places';

export const nPlusOne: Rule = {
  id: 'n-plus-one',
  severity: 'warning',
  summary: 'A query or a lazy relation runs once for each row of another result.',
  check: (project) =>
    project.apps.flatMap((app) => {
      const rowQueries = app.functions
        .flatMap(({ rowQueries }) => rowQueries)
        .filter((each) => each.kind === 'query' || sendsLazyQuery(each, app, project));
      // One call of a helper can send several queries.
      return groupByPlace(rowQueries, ({ span }) => span).map((group) =>
        report(group, app, project),
      );
    }),
};

function report(group: Group<RowQuery>, app: CheckedApp, project: CheckedProject): Report {
  const reads = group.filter((each) => !app.idiom.writes(each, project));
  const keyed = reads.filter(({ rowProperties }) => rowProperties.length);
  const [{ span, kind, member, rowEntity }] = group;
  const each = `for each ${rowEntity ?? 'row'} of an earlier result`;
  if (kind === 'lazy-relation') {
    return { message: `"${member}" is lazy, and sends a query ${each}. ${join(member)}`, span };
  }
  if (!reads.length) {
    return { message: `This writes once ${each}. One statement may do for all.`, span, mild: true };
  }
  const relation = keyed.map((read) => relationLoading(read, app)).find(Boolean);
  const remedy = relation
    ? join(relation.property)
    : `Fetch them all before the loop, with ${app.idiom.anyOf} or a join.`;
  // A helper that also writes does a whole job for each row, which is often meant to be so.
  const isWholeJob = reads.length < group.length;
  const isCertain = keyed.some(
    ({ via = [] }) => !via.some((at) => mayBeSkipped(project.nodeAt(at))),
  );
  const mild = isWholeJob || !isCertain;
  return {
    message: `This ${isCertain ? 'sends' : 'may send'} a query ${each}. ${remedy}`,
    span,
    mild,
  };
}

function join(property: string): string {
  return `Load the relation "${property}" with that result instead.`;
}

/** A helper often queries only what is not cached, or what its caller has not loaded for it. */
function mayBeSkipped(call: ts.Node | undefined): boolean {
  for (let node = call; node?.parent && !ts.isFunctionLike(node); node = node.parent) {
    if (conditionOf(node) || followsEarlyReturn(node)) return true;
  }
  return false;
}

function followsEarlyReturn({ parent, pos }: ts.Node): boolean {
  const earlier = ts.isBlock(parent) ? parent.statements.filter(({ end }) => end <= pos) : [];
  return earlier.some(
    (each) => ts.isIfStatement(each) && descendants(each, ts.isReturnStatement).length,
  );
}

/** A spread does not read a lazy property, and one that was joined is there already. */
function sendsLazyQuery(
  { span, member, rowCalls = [] }: RowQuery,
  { idiom }: CheckedApp,
  project: CheckedProject,
): boolean {
  const name = project.nodeAt(span);
  const isRead =
    name && (ts.isIdentifier(name) || ts.isBindingElement(name)) && name.getText() === member;
  return Boolean(isRead) && !rowCalls.some((call) => idiom.loads?.(call, member));
}

/** The row's relation to the queried entity that joins by the properties which the query uses. */
function relationLoading(rowQuery: RowQuery, app: CheckedApp): Relation | undefined {
  const { rowEntity, queriedEntity, rowProperties } = rowQuery;
  const entity = app.entity(rowEntity);
  const usedColumns = (entity?.fields ?? [])
    .filter(({ property }) => rowProperties.includes(property))
    .map(({ column }) => column);
  return entity?.relations.find(
    (relation) =>
      relation.target === queriedEntity &&
      (rowProperties.includes(relation.property) ||
        ownColumns(relation).some((column) => usedColumns.includes(column))),
  );
}

function ownColumns({ link, owner }: Relation): readonly string[] {
  if (!link) return [];
  if (link.kind === 'junction') return link.near.references;
  return owner ? link.key.columns : link.key.references;
}
