import * as vscode from 'vscode';
import type { SnapshotRequest } from '../../server/model/inspector';
import type { WrittenSnapshot } from '../../server/model/snapshot';
import { count } from '../../server/model/wording';
import { requireServer } from '../connections/pick-target';
import { chooseSnapshot, SNAPSHOT_FILTERS } from '../connections/snapshots';
import { fileOf } from '../editor';
import { withCancellableProgress, withoutLinks } from '../feedback';
import type { Services } from '../services';

const DEFAULT_NAME = 'orm-lens.snapshot.json';

const CONTENTS: readonly (vscode.QuickPickItem & Pick<SnapshotRequest, 'values' | 'statements'>)[] =
  [
    {
      label: 'Schema and statistics',
      detail: 'Of the rows, only rounded numbers and times, and labels that many rows share.',
      values: 'shared',
    },
    {
      label: 'The same, and the slow queries',
      detail: 'Adds what pg_stat_statements has counted, without values or comments.',
      values: 'shared',
      statements: true,
    },
    {
      label: 'No values at all',
      detail: 'Plans for ranges and for rare labels are rougher.',
      values: 'none',
    },
    {
      label: 'All values',
      detail: 'The file then holds real data, such as names and addresses.',
      values: 'all',
    },
  ];

export async function takeSnapshot(services: Services): Promise<void> {
  const { server, connections, planPanel, log } = services;
  if (!(await requireServer(services))) return;
  const contents = await vscode.window.showQuickPick(CONTENTS, {
    title: 'What should the snapshot hold?',
  });
  const file = contents && (await askForFile(connections.offline.known[0]));
  if (!contents || file === undefined) return;

  const { values, statements } = contents;
  const request = { target: await connections.target(), file, values, statements };
  const written = await withCancellableProgress('Taking a snapshot', (control) =>
    server.request('ormLens/snapshot', request, control),
  );
  const { columnsWithText, problems } = written;
  if (columnsWithText.length > 0)
    log.info(`${file} keeps values of: ${columnsWithText.join(', ')}`);
  for (const { message } of problems) log.warn(message);

  const answer = await vscode.window.showInformationMessage(
    summaryOf(written),
    'Plan on It',
    'Show Details',
  );
  if (answer === 'Show Details') log.channel.show();
  if (answer === 'Plan on It' && (await chooseSnapshot(services, file))) await planPanel.run();
}

async function askForFile(usual: string | undefined): Promise<string | undefined> {
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri;
  const uri = await vscode.window.showSaveDialog({
    title: 'Save the Snapshot',
    defaultUri: usual
      ? vscode.Uri.file(usual)
      : folder && vscode.Uri.joinPath(folder, DEFAULT_NAME),
    filters: SNAPSHOT_FILTERS,
  });
  return uri && fileOf(uri);
}

function summaryOf({ tables, kept, problems: [first, ...more] }: WrittenSnapshot): string {
  const further = more.length > 0 && `The details list ${count(more.length, 'more gap')}.`;
  const sentences = [`The snapshot has ${count(tables, 'table')}.`, kept, first?.message, further];
  return withoutLinks(sentences.filter(Boolean).join(' '));
}
