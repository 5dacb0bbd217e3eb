import { hash } from 'node:crypto';
import { createRequire } from 'node:module';
import { distPath } from '../../dist-path';
import type { Library } from '../../model/schema';
import type { Problem } from '../../model/source';
import { messageOf } from '../../model/wording';
import type { Workspace } from '../../workspace/workspace';
import { ALAPA_PACKAGE, importsAlapa } from '../presets/alapa';
import { isTypeormPackage, TYPEORM, vendoredCopyHolding } from '../redirects';

/** One of TypeORM's own objects. Their types differ by version, so none is declared. */
export type Internal = any;

export type Line = '0.2' | '0.3' | '1';

/** A loaded copy of TypeORM: its exports, and the few internals that it does not export. */
export interface Typeorm {
  readonly info: Library;
  readonly line: Line;
  readonly index: Internal;
  readonly internals: Internal;
  /** The name that the project asks for, which differs from `info.name` for a fork that is not loaded. */
  readonly wanted: string;
  readonly problem?: Problem;
}

const INTERNALS = [
  'metadata-args/MetadataArgsStorage',
  'metadata-builder/EntityMetadataBuilder',
  'entity-schema/EntitySchemaTransformer',
  'driver/postgres/PostgresDriver',
];

/** Where the project says nothing, the line that accepts the most code. */
const DEFAULT_LINE: Line = '0.3';

const load = createRequire(distPath('index.js'));
const loaded = new Map<string, Typeorm>();

/** The TypeORM that a file runs on: the project's own if that is trusted, else the bundled one of its line. */
export function typeormFor(workspace: Workspace, file: string, trusted: boolean): Typeorm {
  const { name, version, folder } = findDependency(workspace, file);
  const line = name === 'typeorm-plus' ? '0.2' : lineOf(version);
  const key = [name, line, trusted && folder, trusted && folder && version].join();
  const typeorm =
    loaded.get(key) ??
    (trusted && folder
      ? loadInstalled(name, line, folder, version ?? '')
      : loadBundled(name, line));
  loaded.set(key, typeorm);
  return typeorm;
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

function findDependency(
  workspace: Workspace,
  file: string,
): { name: string; version?: string; folder?: string } {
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
        version: installed.version,
        folder: installed.folder,
      };
    const range = packages.declaredRange(target.name, file);
    const isImported = specifiers.includes(specifier);
    if (range || isImported)
      return {
        name: /^npm:(.+)@/.exec(range ?? '')?.[1] ?? target.name,
        version: range?.replace(/^npm:.+@/, ''),
      };
  }
  return { name: TYPEORM };
}

function lineOf(version: string | undefined): Line {
  if (version === 'latest') return '1';
  const [, major, minor] = /^\D*(\d+)(?:\.(\d+))?/.exec(version ?? '') ?? [];
  if (major === undefined) return DEFAULT_LINE;
  return major !== '0' ? '1' : Number(minor) < 3 ? '0.2' : '0.3';
}

function loadBundled(wanted: string, line: Line): Typeorm {
  const internals = load(distPath('libraries', `typeorm-${line}.js`));
  speedUpNames(internals.RandomGenerator);
  const info: Library = { name: 'typeorm', version: internals.version, origin: 'bundled' };
  return prepared({ info, line, index: internals.index, internals, wanted });
}

/** Every key and index is named by a SHA-1 written in JavaScript. On plain names Node's gives the same. */
function speedUpNames(generator: Internal): void {
  generator.ownSha1 ??= generator.sha1;
  generator.sha1 = (text: string): string =>
    /^[\w.]*$/.test(text) ? hash('sha1', text) : generator.ownSha1(text);
}

function loadInstalled(wanted: string, line: Line, folder: string, version: string): Typeorm {
  const bundled = loadBundled(wanted, line);
  try {
    const index = load(`${folder}/index.js`);
    const internals = Object.assign(
      {},
      bundled.internals,
      ...INTERNALS.map((file) => load(`${folder}/${file}.js`)),
    );
    const info: Library = {
      name: wanted === 'typeorm-plus' ? wanted : 'typeorm',
      version,
      origin: 'project',
    };
    return prepared({ info, line, index, internals, wanted });
  } catch (error) {
    const cause = messageOf(error).split('\n')[0];
    const message = `The project's ${wanted} could not be loaded (${cause}), so the bundled ${bundled.info.version} is used.`;
    return { ...bundled, problem: { message, kind: 'assumption' } };
  }
}

function prepared(typeorm: Typeorm): Typeorm {
  // It would load `pg` from the project's folder, and nothing here ever connects.
  typeorm.internals.PostgresDriver.prototype.loadDependencies = (): void => undefined;
  // Only callbacks such as `(user) => user.photos` read this map, which is rebuilt for each column
  // that is added. The evaluator has turned them all into names.
  typeorm.index.EntityMetadata.prototype.createPropertiesMap = (): object => ({});
  return typeorm;
}

/** A data source that is never connected, with metadata built from `storage`. */
export function createDataSource(typeorm: Typeorm, options: object, storage: Internal): Internal {
  const { index, internals } = typeorm;
  const dataSource = new (index.DataSource ?? index.Connection)({ ...options, type: 'postgres' });
  dataSource.driver.version = '16.0';
  const metadatas: Internal[] = new internals.EntityMetadataBuilder(dataSource, storage).build();
  return Object.assign(dataSource, {
    entityMetadatas: metadatas,
    entityMetadatasMap: new Map(metadatas.map((metadata) => [metadata.target, metadata])),
  });
}

/** Decorators write to a global storage. This gives `work` an empty one, and returns it filled. */
export function captureDecorators(typeorm: Typeorm, work: (storage: Internal) => void): Internal {
  const scope = globalThis as Internal;
  const previous = scope.typeormMetadataArgsStorage;
  const storage = (scope.typeormMetadataArgsStorage = new typeorm.internals.MetadataArgsStorage());
  try {
    work(storage);
    return storage;
  } finally {
    scope.typeormMetadataArgsStorage = previous;
  }
}

export function setDesignType(prototype: object, property: string, type: unknown): void {
  (Reflect as Internal).defineMetadata('design:type', type, prototype, property);
}
