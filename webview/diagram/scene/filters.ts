import { groupBy } from '../../../server/model/group-by';
import type { Schema } from '../../../server/model/schema';

export interface Filter {
  readonly kind: 'folder' | 'schema';
  /** A database schema, or a folder relative to the application's root. */
  readonly name: string;
  /** Only in what `availableFilters` gives. */
  readonly tables?: ReadonlySet<string>;
}

/** Each database schema and folder that holds some of the tables, but not all of them. */
export function availableFilters({ tables, entities, root }: Schema): Required<Filter>[] {
  const files = new Map(entities.map(({ name, span }) => [name, span.file]));
  const memberships = tables.flatMap(({ id, schema, entity = '', span }) => [
    { id, key: `schema:${schema ?? 'public'}` },
    ...foldersOf(files.get(entity) ?? span?.file, root).map((name) => ({
      id,
      key: `folder:${name}`,
    })),
  ]);
  const filters = [...groupBy(memberships, ({ key }) => key)]
    .filter(([, members]) => members.length < tables.length)
    .map(([key, members]) => ({
      kind: key.startsWith('schema:') ? ('schema' as const) : ('folder' as const),
      name: key.slice(key.indexOf(':') + 1),
      tables: new Set(members.map(({ id }) => id)),
    }));
  // A folder that only wraps another would be the same filter twice.
  const wrapsAnother = (outer: Required<Filter>): boolean =>
    filters.some(
      (inner) => inner.name.startsWith(`${outer.name}/`) && inner.tables.size === outer.tables.size,
    );
  return filters
    .filter((filter) => !wrapsAnother(filter))
    .sort((left, right) => left.name.localeCompare(right.name));
}

/** `src` and `src/users` for `ROOT/src/users/user.ts`. */
function foldersOf(file: string | undefined, root: string): string[] {
  if (file === undefined) return [];
  const rootParts = root.replace(/\/$/, '').split('/');
  const parts = file.split('/').slice(0, -1);
  let shared = 0;
  while (shared < parts.length && parts[shared] === rootParts[shared]) shared++;
  const prefix = '../'.repeat(rootParts.length - shared);
  return parts.slice(shared).map((_, depth, own) => prefix + own.slice(0, depth + 1).join('/'));
}
