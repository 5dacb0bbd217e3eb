import { hash } from 'node:crypto';
import { createRequire } from 'node:module';
import { notLoadedProblem } from '../../adapter/source-places';
import { distPath } from '../../dist-path';
import type { Library } from '../../model/library';
import type { Problem } from '../../model/source';
import type { Dependency, Line } from './dependency';
import { indexStorage } from './indexed-storage';
import type { Internal } from './internal';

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
  'schema-builder/view/View',
];

const load = createRequire(distPath('index.js'));
const loaded = new Map<string, Typeorm>();

/** The project's own TypeORM if that is trusted, else the bundled one of its line. */
export function typeormFor(
  { name, version, folder }: Dependency,
  line: Line,
  trusted: boolean,
): Typeorm {
  const key = [name, line, trusted && folder, trusted && folder && version].join();
  const typeorm =
    loaded.get(key) ??
    (trusted && folder
      ? loadInstalled(name, line, folder, version ?? '')
      : loadBundled(name, line));
  loaded.set(key, typeorm);
  return typeorm;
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
    return { ...bundled, problem: notLoadedProblem(wanted, error, bundled.info) };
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

/** A data source that is never connected, and has no entities yet. */
export function createDataSource({ index }: Typeorm, options: object): Internal {
  const dataSource = new (index.DataSource ?? index.Connection)({ ...options, type: 'postgres' });
  dataSource.driver.version = '16.0';
  return dataSource;
}

/** The `EntityMetadata` of each entity and junction table in a storage. Throws at the first fault. */
export function buildEntities(
  { internals }: Typeorm,
  dataSource: Internal,
  storage: Internal,
): Internal[] {
  indexStorage(storage);
  return new internals.EntityMetadataBuilder(dataSource, storage).build();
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
