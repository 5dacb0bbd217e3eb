import { type Group, groupBy } from '../../model/group-by';
import type { Span } from '../../model/source';

/** Equal for two spans that start at the same place. */
export function spanKey({ file, start }: Span): string {
  return `${file}:${start.line}:${start.column}`;
}

/** The items of each place, such as the heirs of one relation in a base class. */
export function groupByPlace<Item>(
  items: Iterable<Item>,
  spanOf: (item: Item) => Span,
): Group<Item>[] {
  return [...groupBy(items, (item) => spanKey(spanOf(item))).values()];
}

export function isSamePlace(left: Span | undefined, right: Span | undefined): boolean {
  return left !== undefined && right !== undefined && spanKey(left) === spanKey(right);
}
