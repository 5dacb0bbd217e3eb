import * as vscode from 'vscode';
import {
  describeChoices,
  type LocatedStatement,
  outlineOf,
  type Sender,
} from '../../server/model/load';
import { showSpan } from '../editor';
import { withCancellableProgress } from '../feedback';
import type { Services } from '../services';
import { iconOf, placeOf } from '../slow-queries/rows';

interface Item extends vscode.QuickPickItem {
  readonly sender?: Sender;
}

/** Goes to the call that sends the SQL in the clipboard, and asks unless it is sure. */
export async function findSourceOfSql({ server }: Services): Promise<void> {
  const text = await vscode.env.clipboard.readText();
  if (!text.trim()) throw new Error('Copy a statement first, or some lines of a query log.');
  const { statements } = await withCancellableProgress('Finding the source', (control) =>
    server.request('ormLens/locate', { kind: 'text', text }, control),
  );
  const senders = statements.flatMap((statement) => statement.senders);
  if (!senders.length) {
    const message = 'No call in this workspace was found to send the SQL in the clipboard.';
    return void vscode.window.showInformationMessage(message);
  }
  const isSure = senders.length === 1 && senders[0]?.match === 'exact';
  const options = { title: 'Calls that send the SQL', matchOnDescription: true };
  const sender = isSure
    ? senders[0]
    : (await vscode.window.showQuickPick(statements.flatMap(itemsOf), options))?.sender;
  if (sender) await showSpan(sender.site.span);
}

function itemsOf({ sql, senders }: LocatedStatement): Item[] {
  return [
    { label: outlineOf(sql).slice(0, 40), kind: vscode.QuickPickItemKind.Separator },
    ...senders.map((sender) => ({
      sender,
      label: `$(${iconOf(sender)}) ${sender.site.title}`,
      description: `${sender.match} · ${placeOf(sender)}`,
      detail: sender.reason ?? describeChoices(sender.choices),
    })),
  ];
}
