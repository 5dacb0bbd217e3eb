import type { Sides } from '../model/changes';
import { groupBy } from '../model/group-by';

/** Pairs items that have equal keys, by each key in turn. One with no partner has one side. */
export function pairUp<Item>(
  items: Sides<readonly Item[]>,
  ...keys: ((item: Item) => string | undefined)[]
): Partial<Sides<Item>>[] {
  const [old, fresh] = [new Set(items.before), new Set(items.after)];
  const partners = new Map<Item, Item>();
  for (const keyOf of keys) {
    const waiting = groupBy(old, keyOf);
    waiting.delete(undefined);
    for (const after of fresh) {
      const before = waiting.get(keyOf(after))?.shift();
      if (!before) continue;
      partners.set(after, before);
      old.delete(before);
      fresh.delete(after);
    }
  }
  return [
    ...items.after.map((after) => ({ before: partners.get(after), after })),
    ...[...old].map((before) => ({ before })),
  ];
}
