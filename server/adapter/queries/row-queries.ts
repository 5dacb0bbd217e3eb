import { ts } from 'ts-morph';
import type { Iteration } from '../../evaluator/evaluator';
import { isElement } from '../../evaluator/values/lists';
import { Unknown } from '../../evaluator/values/unknown';
import type { RowQuery } from '../../model/facts';
import { calleeName, contains, spanOf } from '../../workspace/syntax';
import { holdersOf } from './call-facts';
import { isInvocation } from './goals';
import type { Execution, ResultTag } from './trace';
import { isResolversParent } from './watched-goals';

/** Code that runs once for each of some rows. */
interface Repetition {
  readonly kind: 'query' | 'field-resolver';
  readonly body: ts.Node;
  readonly row: Unknown;
  readonly entity?: string;
}

/** The execution, if it runs for each row of an earlier result or for each parent in GraphQL. */
export function rowQueryOf(execution: Execution): RowQuery[] {
  const { iterations, path, method = '', entity, trace } = execution;
  const used = trace.whole().flatMap((part) => part.used);
  const lineages = used.flatMap((unknown) => [...unknown.lineage()]);
  const loop = rowLoopOf(iterations);
  const repetition: Repetition | undefined = loop
    ? { ...loop, kind: 'query' }
    : (steppingLoopOf(path, used) ?? resolverOf(lineages));
  const call = repetition && path.findLast((node) => contains(repetition.body, node));
  if (!repetition || !call) return [];

  const rowProperties = lineages.flatMap(({ parent }) =>
    parent?.of === repetition.row ? (parent.key ?? []) : [],
  );
  return [
    {
      span: spanOf((isInvocation(call) && calleeName(call)) || call),
      kind: repetition.kind,
      member: method,
      calls: trace.calls,
      rowEntity: repetition.entity,
      queriedEntity: entity,
      rowProperties: [...new Set(rowProperties)],
      via: path.slice(path.lastIndexOf(call) + 1).map(spanOf),
    },
  ];
}

/** The innermost running loop that goes over the rows of a query. */
export function rowLoopOf(
  iterations: readonly Iteration[],
): (ResultTag & { body: ts.Node; row: Unknown }) | undefined {
  for (const { element, body } of iterations.toReversed()) {
    const lineage = element instanceof Unknown ? [...element.lineage()] : [];
    const result = lineage.find(({ tag }) => tag !== undefined);
    const row = lineage.find(isElement);
    if (result && row) return { body, row, ...(result.tag as ResultTag) };
  }
  return undefined;
}

/** How a loop takes rows one by one, short of `for … of` on the list itself. */
const STEP = /\w\[[A-Za-z_]\w*\]|\.(?:entries|shift|pop)\(\)/;

function steppingLoopOf(
  path: readonly ts.Node[],
  used: readonly Unknown[],
): Repetition | undefined {
  const loops = path.flatMap((node) => {
    const loop = ts.findAncestor(node, (outer) => ts.isIterationStatement(outer, false));
    return loop && STEP.test(loop.getText()) ? (loop as ts.IterationStatement) : [];
  });
  for (const row of loops.length ? used.flatMap(holdersOf).filter(isElement) : []) {
    const result = holdersOf(row).find(({ tag }) => tag !== undefined);
    const loop = loops.findLast((each) => result?.node && !contains(each.statement, result.node));
    if (result && loop && isSteppedThrough(loop, row))
      return { kind: 'query', body: loop.statement, row, entity: (result.tag as ResultTag).entity };
  }
  return undefined;
}

/** `rows[0]` is the same row in every turn. */
function isSteppedThrough(loop: ts.IterationStatement, row: Unknown): boolean {
  const list = row.parent?.of.name.replace(/^.*\W/, '') ?? '';
  return new RegExp(`\\b${list}(?:\\[[A-Za-z_]|\\.(?:entries|shift|pop)\\()`).test(loop.getText());
}

function resolverOf(lineages: readonly Unknown[]): Repetition | undefined {
  for (const row of lineages) {
    const parameter = row.parent ? undefined : row.node?.parent;
    if (parameter && isResolversParent(parameter))
      return { kind: 'field-resolver', body: parameter.parent, row, entity: row.typeText };
  }
  return undefined;
}
