import * as vscode from 'vscode';
import type { ConnectionOffer } from '../../server/model/connection';
import { messageOf } from '../../server/model/wording';
import type { Services } from '../services';
import { connect } from './connect';
import { editDraft } from './connection-form';
import { addressOf, type Draft, type SavedConnection } from './connections';
import { chooseSnapshot } from './snapshots';

interface Item extends vscode.QuickPickItem {
  /** Says whether the target is now the one that was picked. */
  readonly choose?: () => Promise<boolean>;
}

/** Lets the user pick where plans come from. */
export function pickTarget(services: Services): Promise<boolean> {
  const { connections } = services;
  const { active, offline } = connections;
  const sandbox: Item = {
    label: `$(${(active ?? offline.snapshot) ? 'beaker' : 'check'}) Sandbox`,
    description: 'an embedded Postgres, filled with generated rows',
    choose: () => connections.useSandbox().then(() => true),
  };
  const snapshots = offline.known.map((file): Item => ({
    label: `$(${!active && file === offline.snapshot ? 'check' : 'archive'}) ${vscode.workspace.asRelativePath(file)}`,
    description: 'a snapshot',
    choose: () => chooseSnapshot(services, file),
  }));
  const another: Item = {
    label: '$(folder-opened) Open a snapshot…',
    description: "a file with a server's schema and statistics",
    choose: () => chooseSnapshot(services),
  };
  return pick(services, 'Where should query plans come from?', [sandbox, ...snapshots, another]);
}

/** For work that the sandbox cannot do. */
export async function requireServer(services: Services): Promise<boolean> {
  return services.connections.active !== undefined || pick(services, 'Which Postgres server?', []);
}

/** For work that only needs a server's tables, which a snapshot has too. */
export async function requireCatalog(services: Services): Promise<boolean> {
  return (await services.connections.target()).kind !== 'sandbox' || requireServer(services);
}

/** Offers `first`, and then the servers. None is contacted before it has been picked. */
async function pick(services: Services, title: string, first: readonly Item[]): Promise<boolean> {
  if (!(await requireTrust())) return false;
  const { connections, server, log } = services;

  const picker = vscode.window.createQuickPick<Item>();
  picker.title = title;
  picker.matchOnDescription = true;
  picker.items = [...first, ...serverItems(services, [])];
  picker.busy = true;
  void server
    .request('ormLens/connectionOffers', {})
    .then((offers) => {
      const fresh = withoutKnown(offers, connections.saved);
      if (fresh.length > 0) picker.items = [...first, ...serverItems(services, fresh)];
    })
    .catch((error) => log.warn(`No connections can be offered: ${messageOf(error)}`))
    .finally(() => (picker.busy = false));

  const picked = await new Promise<Item | undefined>((resolve) => {
    picker.onDidAccept(() => resolve(picker.selectedItems[0]));
    picker.onDidHide(() => resolve(undefined));
    picker.show();
  });
  picker.dispose();
  return (await picked?.choose?.()) ?? false;
}

export async function pickSaved(
  { connections }: Services,
  title: string,
): Promise<SavedConnection | undefined> {
  if (connections.saved.length === 0) throw new Error('This workspace has no saved connections.');
  const items = connections.saved.map((saved) => ({
    saved,
    label: saved.connection.name,
    description: addressOf(saved.connection),
  }));
  return (await vscode.window.showQuickPick(items, { title }))?.saved;
}

export async function requireTrust(): Promise<boolean> {
  if (vscode.workspace.isTrusted) return true;
  const message =
    'Trust this workspace to connect to a database. Until then, plans come from the sandbox or a snapshot.';
  if (await vscode.window.showWarningMessage(message, 'Manage Trust')) {
    await vscode.commands.executeCommand('workbench.trust.manage');
  }
  return false;
}

function serverItems(services: Services, offers: readonly ConnectionOffer[]): Item[] {
  const { connections } = services;
  const heading = (label: string): Item => ({ label, kind: vscode.QuickPickItemKind.Separator });

  return [
    ...connections.saved.map((saved) => ({
      label: `$(${saved.id === connections.active?.id ? 'check' : 'database'}) ${saved.connection.name}`,
      description: addressOf(saved.connection),
      choose: async () => connect(services, await connections.draftOf(saved)),
    })),
    heading('new connection'),
    {
      label: '$(link) Enter a URL…',
      choose: async () => connect(services, await askUrl(services)),
    },
    {
      label: '$(list-unordered) Enter host, user and TLS settings…',
      description: 'or use the PG* variables',
      choose: async () => connect(services, await editDraft({ connection: { name: 'Postgres' } })),
    },
    // Last, since they arrive late and must not move what the user is about to pick.
    heading('found in the project'),
    ...offers.map((offer) => ({
      label: `$(search) ${addressOf(offer.connection) || offer.connection.name}`,
      description: offer.foundIn,
      choose: () => connect(services, offer),
    })),
  ];
}

function withoutKnown(
  offers: readonly ConnectionOffer[],
  saved: readonly SavedConnection[],
): ConnectionOffer[] {
  const known = new Set(saved.map(({ connection }) => addressOf(connection)));
  return offers.filter(({ connection }) => {
    const isNew = !known.has(addressOf(connection));
    known.add(addressOf(connection));
    return isNew;
  });
}

async function askUrl({ server }: Services): Promise<Draft | undefined> {
  const parse = (url: string): Promise<Draft> =>
    server.request('ormLens/parseConnectionUrl', { url: url.trim() });
  const url = await vscode.window.showInputBox({
    title: 'Postgres URL',
    placeHolder: 'postgres://user@localhost:5432/database?sslmode=require',
    prompt: 'You may leave the password out. It is kept in secret storage either way.',
    ignoreFocusOut: true,
    validateInput: (text) => (text ? parse(text).then(() => undefined, messageOf) : undefined),
  });
  return url ? parse(url) : undefined;
}
