import * as vscode from 'vscode';
import { fileOf } from '../editor';
import { withCancellableProgress } from '../feedback';
import type { Services } from '../services';

export const SNAPSHOT_FILTERS = { Snapshots: ['json'] };

/** Asks for the file where none is given. One that cannot be read does not become the source. */
export async function chooseSnapshot(
  { server, connections, log }: Services,
  given?: string,
): Promise<boolean> {
  const file = given ?? (await askForFile());
  if (file === undefined) return false;
  const target = { kind: 'snapshot', file } as const;
  const { label, version } = await withCancellableProgress('Opening the snapshot', (control) =>
    server.request('ormLens/testConnection', { target }, control),
  );
  await connections.useSnapshot(file);
  log.info(`Plans now come from the snapshot ${label}, of PostgreSQL ${version}.`);
  return true;
}

async function askForFile(): Promise<string | undefined> {
  const [uri] =
    (await vscode.window.showOpenDialog({
      title: 'Plan on a Snapshot',
      defaultUri: vscode.workspace.workspaceFolders?.[0]?.uri,
      filters: SNAPSHOT_FILTERS,
    })) ?? [];
  return uri && fileOf(uri);
}
