import { groupBy } from '../../model/group-by';
import type { Span } from '../../model/source';

export function spanKey({ file, start }: Span): string {
  return `${file}:${start.line}:${start.column}`;
}

export type Group<Item> = readonly [Item, ...Item[]];

export function groupsOf<Item>(
  items: Iterable<Item>,
  keyOf: (item: Item) => string,
): Group<Item>[] {
  return [...groupBy(items, keyOf).values()];
}
