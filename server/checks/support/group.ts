import type { Span } from '../../model/source';

export function spanKey({ file, start }: Span): string {
  return `${file}:${start.line}:${start.column}`;
}

export type Group<Item> = readonly [Item, ...Item[]];

export function groupBy<Item>(items: Iterable<Item>, keyOf: (item: Item) => string): Group<Item>[] {
  const groups = new Map<string, [Item, ...Item[]]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return [...groups.values()];
}
