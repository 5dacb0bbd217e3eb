import * as vscode from 'vscode';
import { InspectorError } from '../../server/model/inspector';
import { messageOf } from '../../server/model/wording';
import { withCancellableProgress, withoutLinks } from '../feedback';
import type { Services } from '../services';
import { askPassword, editDraft } from './connection-form';
import { type Draft, targetOf } from './connections';

/** Tries the draft, and lets the user mend it until it works. Only then is it saved and used. */
export async function connect(
  { server, connections, log }: Services,
  initial: Draft | undefined,
): Promise<boolean> {
  let draft = initial;
  while (draft) {
    const { connection } = draft;
    const target = targetOf(draft);
    try {
      const { version, notes } = await withCancellableProgress(
        `Connecting to ${connection.name}`,
        (control) => server.request('ormLens/testConnection', { target }, control),
      );
      await connections.use(draft);
      log.info(`Plans now come from ${connection.name}, PostgreSQL ${version}.`);
      if (notes) void vscode.window.showInformationMessage(withoutLinks(notes.join(' ')));
      return true;
    } catch (error) {
      if (error instanceof vscode.CancellationError) return false;
      draft = await mend(draft, error);
    }
  }
  return false;
}

async function mend(draft: Draft, error: unknown): Promise<Draft | undefined> {
  const message = withoutLinks(messageOf(error));
  if (error instanceof InspectorError && error.reason === 'authentication') {
    const password = await askPassword(`Password for ${draft.connection.name}`, message);
    if (password) return { ...draft, password };
  }
  const answer = await vscode.window.showErrorMessage(message, 'Edit Connection', 'Try Again');
  if (answer === 'Edit Connection') return editDraft(draft);
  return answer && draft;
}
