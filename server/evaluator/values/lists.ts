import type { ts } from 'ts-morph';
import { inDoubt } from '../effects/doubt';
import type { Evaluator, Iteration } from '../evaluator';
import { elementOf } from '../types/type';
import { Remainder, Unknown } from './unknown';
import type { Value } from './values';

/** How many elements an unknown list is taken to have. */
export const SAMPLE_SIZE = 3;

/** What iterating over a value gives. An unknown list gives a few unknown elements. */
export function itemsOf(
  evaluator: Evaluator,
  value: Value,
  node: ts.Node,
  count = SAMPLE_SIZE,
): Value[] {
  if (Array.isArray(value) || value instanceof Set || typeof value === 'string') return [...value];
  if (value instanceof Map) return [...value];
  if (value === undefined || value === null) return [];
  const list = value instanceof Unknown ? value : evaluator.unknown(node);
  return Array.from({ length: count }, (_, index) =>
    evaluator.assumptions.settle(elementAt(list, index)),
  );
}

export function elementAt(list: Unknown, index: number): Value {
  if (index in list.elements) return list.elements[index];
  const element = new Unknown(`${list.name}[${index}]`, list.node, {
    resolve: () => elementOf(list.type, index),
  });
  element.parent = { of: list };
  element.nameless = list.nameless;
  return (list.elements[index] = element);
}

/**
 * Visits the items of a list, until `visit` returns false. One pass over an unknown list is enough
 * to reach the cursor or to see what is done for each row; otherwise it gets a few.
 */
export function forEachItem(
  evaluator: Evaluator,
  list: Value,
  body: ts.Node,
  visit: (item: Value, index: number) => boolean | void,
): void {
  const isUnknown = list instanceof Unknown;
  // What is done to each row matters where the rows are saved again.
  const isRows =
    isUnknown &&
    !evaluator.host.follows &&
    [...list.lineage()].some((part) => part.tag !== undefined);
  const once = evaluator.route.touches(body) || isRows;
  // The passes of loops inside one another multiply, so an inner one goes on only if it builds a query.
  const isInner = isUnknown && evaluator.iterations.length > 0;
  const { ofBuilders } = evaluator.changes;
  const items = itemsOf(evaluator, list, body, once || isInner ? 1 : SAMPLE_SIZE);
  if (!items.length && evaluator.route.leadsThrough(body))
    items.push(evaluator.unknown(body.parent));

  for (const [index, item] of items.entries()) {
    // A list that was filled while going over an unknown one is a sample too.
    const isSample = isUnknown || (item instanceof Unknown && [...item.lineage()].some(isElement));
    evaluator.budget.spend();
    const work = (): boolean | void => visit(item, index);
    // More elements than are known mean more passes.
    const run =
      item instanceof Remainder && !evaluator.route.touches(body)
        ? (): boolean | void => inDoubt(evaluator, item.doubt, work)
        : work;
    if ((isSample ? inIteration(evaluator, { element: item, body }, run) : run()) === false) return;
    if (isInner && !once && index === 0 && evaluator.changes.ofBuilders > ofBuilders)
      items.push(...itemsOf(evaluator, list, body).slice(1));
  }
}

export function inIteration<Result>(
  { iterations }: Evaluator,
  iteration: Iteration,
  work: () => Result,
): Result {
  iterations.push(iteration);
  try {
    return work();
  } finally {
    iterations.pop();
  }
}

export function isElement(unknown: Unknown): boolean {
  return unknown.parent !== undefined && unknown.parent.key === undefined;
}
