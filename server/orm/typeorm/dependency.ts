import type { Workspace } from '../../workspace/workspace';
import { ALAPA_PACKAGE, importsAlapa } from './alapa/preset';
import { isTypeormPackage, TYPEORM, vendoredCopyHolding } from './copies';

export type Line = '0.2' | '0.3' | '1';

export interface Dependency {
  readonly name: string;
  /** The name that it is imported by, where that is another. */
  readonly alias?: string;
  /** The range that is declared, where none is installed. */
  readonly version?: string;
  /** Where it is installed. */
  readonly folder?: string;
}

/** Where the project says nothing, the line that accepts the most code. */
export const DEFAULT_LINE: Line = '0.3';

/** The copy of TypeORM that a file asks for. */
export function findDependency(workspace: Workspace, file: string): Dependency {
  const { packages, names, store } = workspace;
  // Alapa brings its own copy, whichever other one the project or its monorepo has.
  if (importsAlapa(store.text(file) ?? '')) {
    const alapa = packages.installed(ALAPA_PACKAGE, file);
    const own = alapa && packages.installed(TYPEORM, `${alapa.folder}/index.js`);
    const isRight = own && lineOf(own.version) === '0.3';
    return {
      name: TYPEORM,
      version: '0.3',
      ...(isRight && { version: own.version, folder: own.folder }),
    };
  }
  const specifiers = importsOf(workspace, file);
  for (const specifier of [
    ...specifiers.filter((text) => /orm|^\..*\/src\b/i.test(text)),
    TYPEORM,
    'typeorm-plus',
  ]) {
    const redirected = names.module(specifier, file);
    if (redirected.kind !== 'package' || redirected.name !== TYPEORM) continue;
    const target = workspace.resolveModule(specifier, file);
    if (target.kind === 'file' && vendoredCopyHolding(workspace, target.file)) {
      return { name: TYPEORM, version: packages.owning(target.file)?.version };
    }
    if (target.kind !== 'package' || !isTypeormPackage(workspace, target.name, file)) continue;
    const installed = packages.installed(target.name, file);
    if (installed)
      return {
        name: installed.name ?? target.name,
        alias: target.name,
        version: installed.version,
        folder: installed.folder,
      };
    const range = packages.declaredRange(target.name, file);
    const isImported = specifiers.includes(specifier);
    if (range || isImported)
      return {
        name: /^npm:(.+)@/.exec(range ?? '')?.[1] ?? target.name,
        alias: target.name,
        version: range?.replace(/^npm:.+@/, ''),
      };
  }
  return { name: TYPEORM };
}

/** A range may also be a patch, a tarball or a Git address, whose other digits say nothing. */
export function lineOf(version: string | undefined): Line {
  if (version === 'latest') return '1';
  const [, major, minor] =
    /(?:^[\s^~<>=v]*|[@#:-][\^~v]?(?=\d+\.))(\d+)(?:\.(\d+))?/.exec(
      version?.replace(/%3A/gi, ':').replace(/\/\/[^/]*/, '') ?? '',
    ) ?? [];
  if (major === undefined) return DEFAULT_LINE;
  return major !== '0' ? '1' : Number(minor) < 3 ? '0.2' : '0.3';
}

/** The package that new code beside a file should import TypeORM's names from, if one is declared. */
export function importPathFor(workspace: Workspace, file: string): string | undefined {
  const forks = importsOf(workspace, file).filter(
    (name) => !name.startsWith('.') && isTypeormPackage(workspace, name, file),
  );
  return [ALAPA_PACKAGE, ...forks, TYPEORM, 'typeorm-plus'].find((name) =>
    workspace.packages.declaredRange(name, file),
  );
}

function importsOf({ store }: Workspace, file: string): string[] {
  return [...(store.text(file) ?? '').matchAll(/from\s*['"]([^'"]+)['"]/g)].map(
    (match) => match[1] ?? '',
  );
}
