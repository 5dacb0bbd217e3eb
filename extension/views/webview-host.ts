import * as vscode from 'vscode';
import type { FromWebview } from '../../server/model/webview-messages';
import { webviewPage, type WebviewPageOptions } from '../../server/model/webview-page';
import { showSpan } from '../editor';
import { reportingErrors } from '../feedback';

const CONFIRMATION_MS = 3000;

type Shared = Exclude<FromWebview, { kind: 'ready' }>;

/** Loads a page, and answers the messages that mean the same from either webview. */
export function hostWebview<Message extends { readonly kind: string }>(
  webview: vscode.Webview,
  page: Pick<WebviewPageOptions, 'name' | 'surface'> & { readonly extensionUri: vscode.Uri },
  handle: (message: Exclude<Message, Shared>) => unknown,
): void {
  const folder = vscode.Uri.joinPath(page.extensionUri, 'dist', 'webview');
  webview.options = { enableScripts: true, localResourceRoots: [folder] };
  webview.onDidReceiveMessage((message: Message | Shared) =>
    reportingErrors(() =>
      isShared(message)
        ? handleShared(message, page.name)
        : handle(message as Exclude<Message, Shared>),
    ),
  );
  webview.html = webviewPage({
    name: page.name,
    surface: page.surface,
    folder: webview.asWebviewUri(folder).toString(),
    cspSource: webview.cspSource,
    nonce: crypto.randomUUID(),
  });
}

export function tabIcon(extensionUri: vscode.Uri): vscode.Uri {
  return vscode.Uri.joinPath(extensionUri, 'media', 'icon.png');
}

function isShared(message: { readonly kind: string }): message is Shared {
  return message.kind === 'open-source' || message.kind === 'copy';
}

async function handleShared(message: Shared, from: WebviewPageOptions['name']): Promise<void> {
  // The diagram keeps the focus, so that its keys go on working after a click.
  const preserveFocus = from === 'diagram';
  if (message.kind === 'open-source') return showSpan(message.span, { preserveFocus });
  await vscode.env.clipboard.writeText(message.text);
  vscode.window.setStatusBarMessage(`$(check) Copied: ${message.what}`, CONFIRMATION_MS);
}
