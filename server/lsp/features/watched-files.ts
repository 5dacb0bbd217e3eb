import fs from 'node:fs';
import {
  FileChangeType,
  type FileEvent,
  type FileSystemWatcher,
  WatchKind,
} from 'vscode-languageserver';
import { toFile } from '../positions';

export const WATCHERS: FileSystemWatcher[] = [
  { globPattern: '**/*.{ts,tsx,mts,cts,js,jsx,mjs,cjs,json}' },
  { globPattern: '**/{pnpm-workspace.yaml,ormconfig.*}' },
  // A folder that is renamed or deleted is one event, with none for the files in it.
  { globPattern: '**', kind: WatchKind.Create | WatchKind.Delete },
];

const READ_FILE = /\.(?:[cm]?[jt]sx?|json)$|\/(?:pnpm-workspace\.yaml|ormconfig\.[^/]+)$/;
const ORM_PACKAGE = /\/node_modules(\/(typeorm[^/]*|knex)(\/package\.json)?)?$/;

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
