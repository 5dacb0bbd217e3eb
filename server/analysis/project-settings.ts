import path from 'node:path';
import { isPlainObject } from 'es-toolkit';
import { problemInFile } from '../adapter/source-places';
import type { ProjectSettings } from '../model/analysis';
import { normalizePath, type Problem } from '../model/source';
import { isRowCount } from '../model/table-sizes';
import type { FileStore } from '../workspace/file-store';

export const SETTINGS_FILE = 'orm-lens.json';

const isTexts = (value: unknown): boolean =>
  typeof value === 'object' &&
  value !== null &&
  Object.values(value).every((item) => typeof item === 'string');

const EXPECTED: Readonly<
  Record<keyof ProjectSettings, readonly [string, (value: unknown) => boolean]>
> = {
  env: ['an object of strings', (value) => isTexts(value) && !Array.isArray(value)],
  exclude: [
    'a list of globs',
    (value) => Array.isArray(value) && isTexts(value) && value.every(Boolean),
  ],
  namingStrategy: ['"default" or "snake"', (value) => value === 'default' || value === 'snake'],
  schema: ['a string', (value) => typeof value === 'string'],
  entityPrefix: ['a string', (value) => typeof value === 'string'],
  versions: [
    'an object from package names to versions, such as "0.3"',
    (value) =>
      isTexts(value) &&
      !Array.isArray(value) &&
      Object.values(value as object).every((item) => /^\d/.test(String(item))),
  ],
  rules: [
    'an object of "error", "warning", "information", "hint" or "off"',
    (value) =>
      isTexts(value) &&
      Object.values(value as object).every((item) =>
        /^(?:error|warning|information|hint|off)$/.test(String(item)),
      ),
  ],
  // On Windows, opening a path with two leading slashes would contact another machine.
  snapshot: [
    'the path of a local file',
    (value) => typeof value === 'string' && /^(?![\\/]{2})./.test(value),
  ],
  rows: [
    'an object from table names to whole numbers between 1 and 100 billion',
    (value) => isPlainObject(value) && Object.values(value).every(isRowCount),
  ],
};

/** The roots' `orm-lens.json` files, with the editor's or command line's settings on top. */
export function readSettings(
  store: FileStore,
  roots: readonly string[],
  overrides: ProjectSettings = {},
): { settings: ProjectSettings; problems: Problem[] } {
  const problems: Problem[] = [];
  const layers = roots
    .toReversed()
    .map((root) => anchored(readFile(store, `${root}/${SETTINGS_FILE}`, problems), root));
  const settings = [...layers, anchored(overrides, roots[0] ?? '.')].reduce<ProjectSettings>(
    (merged, layer) => {
      const given = Object.fromEntries(
        Object.entries(layer).filter(([, value]) => value !== undefined),
      );
      return {
        ...merged,
        ...given,
        env: { ...merged.env, ...layer.env },
        versions: { ...merged.versions, ...layer.versions },
        rules: { ...merged.rules, ...layer.rules },
        rows: { ...merged.rows, ...layer.rows },
      };
    },
    {},
  );
  return { settings, problems };
}

function anchored({ snapshot, ...others }: ProjectSettings, root: string): ProjectSettings {
  return snapshot ? { ...others, snapshot: normalizePath(path.resolve(root, snapshot)) } : others;
}

function readFile(store: FileStore, file: string, problems: Problem[]): ProjectSettings {
  if (!store.isFile(file)) return {};
  const report = (message: string): void => void problems.push(problemInFile(file, message));
  const error = store.jsonError(file);
  if (error) report(`${SETTINGS_FILE} is not valid JSON: ${error}`);
  const entries = Object.entries(store.json(file) ?? {}).filter(([key, value]) => {
    const [expected, isValid] = Object.hasOwn(EXPECTED, key)
      ? EXPECTED[key as keyof ProjectSettings]
      : [];
    if (isValid?.(value)) return true;
    if (key !== '$schema')
      report(
        expected
          ? `"${key}" in ${SETTINGS_FILE} is ignored: it must be ${expected}.`
          : `${SETTINGS_FILE} has no setting "${key}".`,
      );
    return false;
  });
  return Object.fromEntries(entries);
}
