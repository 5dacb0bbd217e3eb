import { ts } from 'ts-morph';
import type { CallFacts, RowQuery } from '../../model/facts';
import type { Group } from '../../model/group-by';
import type { Relation } from '../../model/schema';
import { descendants } from '../../workspace/syntax';
import type { CheckedApp, CheckedProject } from '../checked-project';
import type { Report, Rule } from '../rule';
import { ancestorsOf, conditionOf, isLoopBody } from '../support/control-flow';
import { groupByPlace } from '../support/places';
import { memberOf } from '../support/queries';

export const nPlusOne: Rule = {
  id: 'n-plus-one',
  severity: 'warning',
  isMildInScripts: true,
  summary: 'A query or a lazy relation runs once for each row of another result.',
  check: (project) =>
    project.apps.flatMap((app) => {
      const rowQueries = app.functions
        .flatMap(({ rowQueries }) => rowQueries)
        .filter((each) => isRepeated(each, app, project));
      const loopOf = ({ span }: RowQuery): ts.Node | undefined =>
        ancestorsOf(project.nodeAt(span)).find(isLoopBody);
      const writing = new Set(
        rowQueries.filter((each) => each.kind === 'query' && app.idiom.writes(each)).map(loopOf),
      );
      // One call of a helper can send several queries.
      return groupByPlace(rowQueries, ({ span }) => span).map((group) => {
        const found = report(group, app, project);
        // A loop that also writes does a whole job for each row, which is often meant to be so.
        return group[0].kind === 'query' && writing.has(loopOf(group[0]))
          ? { ...found, mild: true }
          : found;
      });
    }),
};

function isRepeated(rowQuery: RowQuery, app: CheckedApp, project: CheckedProject): boolean {
  const { kind, span, calls, rowEntity = '' } = rowQuery;
  if (kind === 'field-resolver') {
    const listType = `=>\\s*\\[${rowEntity.replace(/\W/g, '\\$&')}\\]`;
    return project.mentions(new RegExp(listType)) && !app.idiom.writes(rowQuery);
  }
  if (endsLoop(project.nodeAt(span))) return false;
  // A row must be read again to be locked.
  return kind === 'query'
    ? !calls.some((call) => app.idiom.locks?.(call))
    : sendsLazyQuery(rowQuery, app, project);
}

function report(group: Group<RowQuery>, app: CheckedApp, project: CheckedProject): Report {
  const reads = group.filter((each) => !app.idiom.writes(each));
  const keyed = reads.filter(({ rowProperties }) => rowProperties.length);
  const [{ span, kind, member, rowEntity }] = group;
  const each = `for each ${rowEntity ?? 'row'} of an earlier result`;
  if (kind === 'lazy-relation') {
    return { message: `"${member}" is lazy, and sends a query ${each}. ${join(member)}`, span };
  }
  const isCertain = keyed.some(
    ({ via = [] }) => !via.some((at) => mayBeSkipped(project.nodeAt(at))),
  );
  const sends = isCertain ? 'sends' : 'may send';
  if (kind === 'field-resolver') {
    const message = `This field resolver ${sends} a query for each ${rowEntity} in a list. Batch them with a DataLoader.`;
    return { message, span, mild: !isCertain || mayBeSkipped(project.nodeAt(span)) };
  }
  if (!reads.length) {
    return { message: `This writes once ${each}. One statement may do for all.`, span, mild: true };
  }
  const relation = keyed.map((read) => relationLoading(read, app)).find(Boolean);
  const remedy = relation
    ? join(relation.property)
    : `Fetch them all before the loop, with ${app.idiom.anyOf} or a join.`;
  return {
    message: `This ${sends} a query ${each}. ${remedy}`,
    span,
    mild: !isCertain || keyed.every(({ calls }) => calls.some(setsLimit)),
  };
}

/** A page for each row cannot be had from one list of keys. */
function setsLimit({ method, arguments: [options] }: CallFacts): boolean {
  return ['take', 'limit'].some((name) => method === name || memberOf(options, name));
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

/** Whether the loop is always left after a call, as in `if (row.fits) return load(row)`. */
function endsLoop(call: ts.Node | undefined): boolean {
  for (const node of ancestorsOf(call)) {
    if (ts.isFunctionLike(node) || ts.isIterationStatement(node, false)) return false;
    if (ts.isTryStatement(node)) return false;
    const rest = ts.isBlock(node.parent)
      ? node.parent.statements.filter(({ end }) => end >= node.end)
      : [node];
    if (rest.some((each) => descendants(each, ts.isContinueStatement).length)) return false;
    const last = rest.at(-1) ?? node;
    if (ts.isReturnStatement(last) || ts.isThrowStatement(last) || ts.isBreakStatement(last)) {
      const left = ancestorsOf(last).find(
        (outer) =>
          isLoopBody(outer) ||
          ts.isFunctionLike(outer) ||
          (ts.isBreakStatement(last) && ts.isCaseOrDefaultClause(outer)),
      );
      return left !== undefined && ts.isIterationStatement(left.parent, false);
    }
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
  { span, member, calls }: RowQuery,
  { idiom }: CheckedApp,
  project: CheckedProject,
): boolean {
  const name = project.nodeAt(span);
  const isRead =
    name && (ts.isIdentifier(name) || ts.isBindingElement(name)) && name.getText() === member;
  return Boolean(isRead) && !calls.some((call) => idiom.loads?.(call, member));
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
