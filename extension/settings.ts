import * as vscode from 'vscode';
import type { ProjectSettings } from '../server/model/analysis';
import type { ServerConfiguration } from '../server/model/protocol';
import { workspaceRoots } from './editor';

const PROJECT_KEYS = Object.keys({
  env: true,
  exclude: true,
  namingStrategy: true,
  schema: true,
  entityPrefix: true,
  versions: true,
  rules: true,
  snapshot: true,
  rows: true,
} satisfies Record<keyof ProjectSettings, true>);

export function readConfiguration(
  context: vscode.ExtensionContext,
  choices: ServerConfiguration['choices'],
): ServerConfiguration {
  const settings = vscode.workspace.getConfiguration('ormLens');
  return {
    analysis: {
      roots: workspaceRoots(),
      trusted: vscode.workspace.isTrusted,
      settings: projectSettings(),
    },
    inspector: {
      cacheFolder: context.globalStorageUri.fsPath,
      statementTimeoutMs: settings.get('statementTimeoutMs'),
      tempCopies: settings.get('tempCopies'),
    },
    codeLens: settings.get('codeLens', true),
    choices,
  };
}

/** Only what the user has set, since a default would override `orm-lens.json`. */
export function projectSettings(): ProjectSettings {
  const settings = vscode.workspace.getConfiguration('ormLens');
  const entries = PROJECT_KEYS.flatMap((key) => {
    const { globalValue, workspaceValue } = settings.inspect(key) ?? {};
    const value = (workspaceValue ?? globalValue) == null ? null : settings.get(key);
    return value == null ? [] : [[key, value]];
  });
  return Object.fromEntries(entries) as ProjectSettings;
}
