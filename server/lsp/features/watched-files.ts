import fs from 'node:fs';
import {
  FileChangeType,
  WatchKind,
  type FileEvent,
  type FileSystemWatcher,
} from 'vscode-languageserver';
import { LIBRARIES } from '../../orm/libraries';
import { toFile } from '../positions';

const CONFIGURATIONS = [
  'pnpm-workspace',
  ...LIBRARIES.flatMap(({ configurationFiles = [] }) => configurationFiles),
];

export const WATCHERS: FileSystemWatcher[] = [
  { globPattern: '**/*.{ts,tsx,mts,cts,js,jsx,mjs,cjs,json,sql}' },
  { globPattern: `**/{${CONFIGURATIONS.join()}}.*` },
  // A folder that is renamed or deleted is one event, with none for the files in it.
  { globPattern: '**', kind: WatchKind.Create | WatchKind.Delete },
];

const READ_FILE = new RegExp(
  `\\.(?:[cm]?[jt]sx?|json|sql)$|/(?:${CONFIGURATIONS.join('|')})\\.[^/]+$`,
);
const ORM_PACKAGE = new RegExp(
  `/node_modules(/(${LIBRARIES.map(({ id }) => id).join('|')})[^/]*(/package\\.json)?)?$`,
);

/** The files and folders among the events that can change the analysis. */
export function changedPaths(events: readonly FileEvent[]): string[] {
  const paths = events.flatMap(({ uri, type }) => {
    const file = toFile(uri);
    if (/\/(node_modules|\.git)(\/|$)/.test(file)) return ORM_PACKAGE.test(file) ? file : [];
    // What has been deleted may have been a folder.
    return READ_FILE.test(file) || type === FileChangeType.Deleted || isFolder(file) ? file : [];
  });
  return [...new Set(paths)];
}

function isFolder(file: string): boolean {
  try {
    return fs.statSync(file).isDirectory();
  } catch {
    return false;
  }
}
