import * as vscode from 'vscode';
import type { Control } from '../server/model/inspector';
import { messageOf } from '../server/model/wording';

/** Runs what the user asked for. A failure is shown, and a cancellation is not. */
export async function reportingErrors(work: () => unknown): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (error instanceof vscode.CancellationError) return;
    void vscode.window.showErrorMessage(withoutLinks(messageOf(error)));
  }
}

export function withCancellableProgress<Result>(
  title: string,
  work: (control: Control) => Promise<Result>,
): Thenable<Result> {
  const location = vscode.ProgressLocation.Notification;
  const options = { title: withoutLinks(title), location, cancellable: true };
  return vscode.window.withProgress(options, (progress, token) => {
    const cancellation = new AbortController();
    token.onCancellationRequested(() => cancellation.abort());
    return work({
      signal: cancellation.signal,
      onProgress: (message) => progress.report({ message: withoutLinks(message) }),
    });
  });
}

/** A notification turns `[text](command:…)` into a link, also where it quotes the user's code. */
export function withoutLinks(message: string): string {
  return message.replaceAll('](', '] (');
}
