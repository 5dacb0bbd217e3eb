import * as vscode from 'vscode';
import { chooseSnapshot } from '../connections/snapshots';
import { fileOf } from '../editor';
import type { Services } from '../services';

export async function useSnapshot(services: Services, uri?: unknown): Promise<void> {
  const file = uri instanceof vscode.Uri ? fileOf(uri) : undefined;
  if (await chooseSnapshot(services, file)) await services.planPanel.run();
}
