import { applyEdits } from '../edits/text-edits';
import { groupBy } from '../model/group-by';
import type { TextEdit } from '../model/source';
import type { Workspace } from '../workspace/workspace';

/** Answers a question about the workspace as it would be after some edits, and then puts it back. */
export async function tryEdits<Answer>(
  workspace: Workspace,
  edits: readonly TextEdit[],
  ask: () => Promise<Answer>,
): Promise<Answer> {
  const { store } = workspace;
  const buffers = new Map(store.unsavedBuffers());
  const byFile = groupBy(edits, ({ span }) => span.file);
  try {
    for (const [file, own] of byFile) {
      const text = store.text(file);
      if (text === undefined) throw new Error(`${file} cannot be edited, since it cannot be read.`);
      workspace.setBuffer(file, applyEdits(text, own));
    }
    return await ask();
  } finally {
    for (const file of byFile.keys()) workspace.setBuffer(file, buffers.get(file));
  }
}
