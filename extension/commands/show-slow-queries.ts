import path from 'node:path';
import * as vscode from 'vscode';
import type { LoadSource } from '../../server/model/load';
import { LINKED_COMMANDS } from '../../server/model/protocol';
import { requireServer } from '../connections/pick-target';
import { fileOf } from '../editor';
import { withCancellableProgress } from '../feedback';
import type { Services } from '../services';

export async function showSlowQueries(services: Services): Promise<void> {
  const from = await pickSource(services);
  if (!from) return;
  const load = await withCancellableProgress('Finding the slow queries', (control) =>
    services.server.request('ormLens/locate', from, control),
  );
  const source =
    from.kind === 'server' ? from.connection.name : 'file' in from ? path.basename(from.file) : '';
  services.slowQueries.show({ ...load, source });
  await vscode.commands.executeCommand(LINKED_COMMANDS.revealSlowQueries);
}

async function pickSource(services: Services): Promise<LoadSource | undefined> {
  const { connections } = services;
  const sources = [
    {
      label: '$(output) A log file…',
      description: "Postgres's or the ORM's, also gzipped",
      choose: () => pickFile('log'),
    },
    {
      label: '$(database) A server',
      description: `pg_stat_statements of ${connections.active?.connection.name ?? 'one that you pick'}`,
      choose: async () => ((await requireServer(services)) ? connections.target() : undefined),
    },
    {
      label: '$(device-camera) A snapshot…',
      description: 'that was taken with its statements',
      choose: () => pickFile('snapshot'),
    },
  ];
  return (
    await vscode.window.showQuickPick(sources, { title: 'Where are the slow queries?' })
  )?.choose();
}

async function pickFile(kind: 'log' | 'snapshot'): Promise<LoadSource | undefined> {
  const [uri] = (await vscode.window.showOpenDialog({ title: `Read a ${kind}` })) ?? [];
  if (!uri) return undefined;
  const file = fileOf(uri);
  if (!file) throw new Error(`The ${kind} must be on the machine that has the workspace.`);
  return { kind, file };
}
