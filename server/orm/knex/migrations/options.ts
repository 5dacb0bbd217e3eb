/* What a knexfile says about migrations. It is read as text, since it has one set of options for each environment. */
import { folderOf, isInside, resolvePath } from '../../../workspace/paths';
import type { Workspace } from '../../../workspace/workspace';

const DIRECTORY = /\bmigrations\s*:\s*\{[^{}]*?\bdirectory\s*:\s*((?:\([^()]*\)|[^,}\n(])+)/;
const NO_TRANSACTIONS = /\bdisableTransactions['"]?\s*:\s*true\b/;

export function configuredFolder({ listing, store }: Workspace, root: string): string | undefined {
  const knexfile = listing
    .files()
    .find((file) => isInside(root, file) && /\/knexfile\.\w+$/.test(file));
  if (!knexfile) return undefined;
  const code = DIRECTORY.exec(store.text(knexfile) ?? '')?.[1] ?? "'migrations'";
  const parts = Array.from(code.matchAll(/['"]([^'"]*)['"]/g), ([, part]) => `./${part}`);
  const folder = resolvePath(folderOf(knexfile), ...parts);
  return parts.length && isInside(root, folder) ? folder : undefined;
}

export function disablesTransactions(workspace: Workspace, root: string): boolean {
  return workspace
    .filesMatching(NO_TRANSACTIONS)
    .some((file) => isInside(root, file) && !workspace.listing.isTest(file));
}
