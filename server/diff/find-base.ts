import { messageOf } from '../model/wording';
import { Git } from '../workspace/git';

/**
 * The commit that a revision names. `main...` is the one at which HEAD left `main`, and `...` alone
 * takes the default branch. Throws with the remedy.
 */
export function findBase(revision: string, root: string): string {
  const git = new Git(root, [root]);
  const isShallow = requireRepository(git, root);
  const forkedFrom = /^(.*)\.\.\.(?:HEAD)?$/s.exec(revision)?.[1];
  try {
    if (forkedFrom === undefined) return git.commitOf(revision);
    return git.forkPoint(git.commitOf(forkedFrom || git.defaultBranch()));
  } catch (error) {
    const remedy = isShallow
      ? 'This clone is shallow. Run `git fetch --unshallow`, or give actions/checkout `fetch-depth: 0`.'
      : 'Give a branch, a tag or a commit. If only the remote has it, run `git fetch` and write origin/ before it.';
    throw new Error(`The repository has no commit for "${revision}". ${remedy}`, { cause: error });
  }
}

function requireRepository(git: Git, root: string): boolean {
  try {
    return git.isShallow();
  } catch (error) {
    const reason = messageOf(error);
    const remedy = /not installed/.test(reason)
      ? 'Install git, and put it on the PATH.'
      : /dubious ownership/.test(reason)
        ? 'Add the folder to safe.directory with `git config --global`.'
        : 'Run this in a git checkout of the project.';
    throw new Error(`The history of ${root} cannot be read: ${reason}. ${remedy}`, {
      cause: error,
    });
  }
}
