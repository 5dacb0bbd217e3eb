import type { ProjectSettings } from '../../model/analysis';
import type { Problem } from '../../model/source';
import { isInside } from '../../workspace/paths';
import type { Workspace } from '../../workspace/workspace';
import { TYPEORM } from './copies';
import { DEFAULT_LINE, lineOf, type Dependency, type Line } from './dependency';
import { packageOf } from './rival-sources';

/** What only 0.3 and later have, and what they dropped. */
const NEWER_CODE = /\b(?:DataSource|FindOptionsWhere|findOneBy)\b/;
const OLDER_CODE = /\b(?:FindConditions|EntityRepository|getCustomRepository|createConnection)\b/;

/** The line of TypeORM that a dependency is on. A fork's own version says nothing of that. */
export function lineFor(
  workspace: Workspace,
  { name, alias = name, version, folder }: Dependency,
  file: string,
  { versions = {} }: ProjectSettings,
): { line: Line; note?: Problem } {
  const [, set] = Object.entries(versions).find(([key]) => key === name || key === alias) ?? [];
  if (set) return { line: lineOf(set) };
  if (name === TYPEORM) return { line: lineOf(version) };
  if (name === 'typeorm-plus') return { line: '0.2' };

  const [line, basis] = (folder && byFiles(workspace, folder)) || byCode(workspace, file, version);
  const title = line === '1' ? '1.x' : line;
  const message = `${name} is a fork, and is taken for TypeORM ${title}, ${basis}. What it changes is not known. The versions setting or --version-of names another line.`;
  return { line, note: { message, kind: 'assumption' } };
}

function byFiles({ store }: Workspace, folder: string): [Line, string] | undefined {
  const has = (file: string): boolean =>
    ['', '/dist'].some((inner) => store.isFile(`${folder}${inner}/${file}.js`));
  if (!has('repository/Repository')) return undefined;
  const later = has('repository/AbstractRepository') ? '0.3' : '1';
  return [has('data-source/DataSource') ? later : '0.2', 'by its files'];
}

function byCode(workspace: Workspace, file: string, version = ''): [Line, string] {
  const uses = (pattern: RegExp): boolean =>
    workspace.filesMatching(pattern).some((other) => isInside(packageOf(workspace, file), other));
  if (uses(NEWER_CODE)) return ['0.3', 'by the code that uses it'];
  if (uses(OLDER_CODE)) return ['0.2', 'by the code that uses it'];
  // Many forks keep the number of the release that they started from.
  return /^\D*0\.[23]\.\d\d/.test(version)
    ? [lineOf(version), 'by its version']
    : [DEFAULT_LINE, 'the most common line'];
}
