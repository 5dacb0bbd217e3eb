import * as vscode from 'vscode';
import { fileOf, workspaceRoots } from '../editor';
import { withCancellableProgress } from '../feedback';
import type { Services } from '../services';

const BASES = [
  { label: 'My branch', description: 'since it left the default branch', base: '...' },
  { label: 'Uncommitted changes', description: 'since HEAD', base: 'HEAD' },
  { label: 'Another revision…', base: undefined },
];

export async function reviewChanges({ server, connections, documents }: Services): Promise<void> {
  const root = await pickRoot();
  const base = root && (await pickBase());
  if (!root || !base) return;

  const target = await connections.target();
  const markdown = await withCancellableProgress('Reviewing your changes', (control) =>
    server.request(
      'ormLens/reviewChanges',
      { root, base, target, rows: connections.offline.rows },
      control,
    ),
  );
  const hasUnsaved = vscode.workspace.textDocuments.some(
    ({ isDirty, uri }) => isDirty && fileOf(uri),
  );
  const caveat = hasUnsaved ? '> Edits that are not saved are left out.\n\n' : '';
  await documents.showChanges(caveat + markdown);
}

async function pickRoot(): Promise<string | undefined> {
  const roots = workspaceRoots();
  if (!roots.length) throw new Error("Open the project's folder to review its changes.");
  if (roots.length === 1) return roots[0];
  const folder = await vscode.window.showWorkspaceFolderPick();
  return folder && fileOf(folder.uri);
}

async function pickBase(): Promise<string | undefined> {
  const picked = await vscode.window.showQuickPick(BASES, { title: 'Which changes?' });
  if (!picked) return undefined;
  const prompt = 'A branch, a tag or a commit';
  return picked.base ?? vscode.window.showInputBox({ title: 'Changes since', prompt });
}
