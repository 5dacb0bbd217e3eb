import type { Workspace } from '../../workspace/workspace';

const searches = new WeakMap<Workspace, { revision: number; found: Map<string, unknown> }>();

/** Keeps the result of a search of the whole workspace until any file changes. */
export function searchOnce<Found>(workspace: Workspace, key: string, search: () => Found): Found {
  const { revision } = workspace;
  let known = searches.get(workspace);
  if (known?.revision !== revision)
    searches.set(workspace, (known = { revision, found: new Map() }));
  if (!known.found.has(key)) known.found.set(key, search());
  return known.found.get(key) as Found;
}

/** The application's files that hold a name, in the form of `pattern`. */
export function filesMentioning(workspace: Workspace, name: string, pattern: RegExp): string[] {
  const { store, listing } = workspace;
  return searchOnce(workspace, pattern.source, () =>
    workspace
      .filesContaining(name)
      .filter((file) => !listing.isTest(file) && pattern.test(store.text(file) ?? '')),
  );
}
