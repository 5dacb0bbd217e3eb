import type { Workspace } from '../../workspace/workspace';

const searches = new WeakMap<Workspace, { revision: number; files: Map<string, string[]> }>();

/** The application's files that hold a name, in the form of `pattern`. Kept until a file changes. */
export function filesMentioning(workspace: Workspace, name: string, pattern: RegExp): string[] {
  const { revision, store, listing } = workspace;
  let known = searches.get(workspace);
  if (known?.revision !== revision) searches.set(workspace, (known = { revision, files: new Map() }));
  const files =
    known.files.get(pattern.source) ??
    workspace
      .filesContaining(name)
      .filter((file) => !listing.isTest(file) && pattern.test(store.text(file) ?? ''));
  known.files.set(pattern.source, files);
  return files;
}
