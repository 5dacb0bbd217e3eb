import type { LibraryProfile } from '../model/library';
import { LIBRARIES, type LibraryId } from '../orm/libraries';
import { importedPackages, namedPackages } from '../model/package-names';
import type { Workspace } from '../workspace/workspace';

/** The libraries that a workspace depends on or imports. Only their code is loaded. */
export function usedLibraries(workspace: Workspace): LibraryId[] {
  const { roots, listing, packages, store, memos } = workspace;
  const declared = memos.get('declared packages', () => {
    const owners = new Set(listing.files().map((file) => packages.owning(file)));
    return [...owners].flatMap((owner) => (owner ? namedPackages(owner.manifest) : []));
  });
  const isUsed = ({ id, packages: own }: LibraryProfile): boolean =>
    declared.some((name) => own.test(name)) ||
    workspace
      .filesMatching(new RegExp(id))
      .some((file) => importedPackages(store.text(file) ?? '').some((name) => own.test(name)));

  // A monorepo's root may name every library of its packages, so it counts only where nothing else tells.
  const isHoisted = ({ id }: LibraryProfile): boolean =>
    roots.some((root) => packages.declaredRange(id, `${root}/index.ts`));

  const seen = LIBRARIES.filter(isUsed);
  const used = seen.length ? seen : LIBRARIES.filter(isHoisted);
  const assumed = used.some(({ entityWords }) => entityWords)
    ? []
    : LIBRARIES.filter(({ isAssumed }) => isAssumed);
  return [...used, ...assumed].map(({ id }) => id);
}
