import { groupBy } from '../../model/group-by';
import type { Internal } from './internal';

/** The searches that the metadata builder makes for each entity or column, with the list that each goes through. */
const SEARCHES = {
  filterColumns: 'columns',
  filterRelations: 'relations',
  filterIndices: 'indices',
  filterJoinColumns: 'joinColumns',
  findGenerated: 'generations',
};

/** Lets each search of a filled `MetadataArgsStorage` see only the classes that it asks about. */
export function indexStorage(storage: Internal): void {
  for (const [method, list] of Object.entries(SEARCHES)) {
    const items: Internal[] = storage[list];
    const positions = groupBy(items.keys(), (position) => items[position].target);
    const search = storage[method];
    const narrowed = Object.create(storage);
    storage[method] = (target: unknown, property?: string): unknown => {
      // In their own order, which decides that of the columns.
      const found = Array.isArray(target)
        ? target.flatMap((each) => positions.get(each) ?? []).sort((left, right) => left - right)
        : (positions.get(target) ?? []);
      narrowed[list] = found.map((position) => items[position]);
      return search.call(narrowed, target, property);
    };
  }
}
