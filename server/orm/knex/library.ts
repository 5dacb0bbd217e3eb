import { createRequire } from 'node:module';
import { notLoadedProblem } from '../../adapter/source-places';
import { distPath } from '../../dist-path';
import type { Library } from '../../model/library';
import type { Problem } from '../../model/source';
import type { Package } from '../../workspace/packages';

/** One of Knex's own objects. Their types differ by version, so none is declared. */
export type Internal = any;

/** Knex's `wrapIdentifier`. */
export type Wrapper = (name: string, quote: (name: string) => string) => string;

/** A real Knex instance that can only compile. */
export interface Knex {
  readonly info: Library;
  readonly factory: Internal;
  readonly instance: Internal;
  readonly problem?: Problem;
}

const load = createRequire(distPath('index.js'));
const loaded = new Map<string, Knex>();

/** The project's own Knex where one is given, else the bundled one. */
export function knexFor(installed: Package | undefined): Knex {
  const key = [installed?.folder, installed?.version].join();
  const knex = loaded.get(key) ?? (installed ? loadInstalled(installed) : loadBundled());
  loaded.set(key, knex);
  return knex;
}

/** Another instance of the same copy, which writes identifiers in its own way. */
export function withWrapper(knex: Knex, wrapIdentifier: Wrapper): Knex {
  return { ...knex, instance: create(knex.factory, wrapIdentifier) };
}

function loadBundled(): Knex {
  const { version, knex: factory } = load(distPath('libraries', 'knex.js'));
  return { info: { name: 'knex', version, origin: 'bundled' }, factory, instance: create(factory) };
}

function loadInstalled({ folder, version = '' }: Package): Knex {
  try {
    const factory = load(folder);
    return {
      info: { name: 'knex', version, origin: 'project' },
      factory,
      instance: create(factory),
    };
  } catch (error) {
    const bundled = loadBundled();
    return { ...bundled, problem: notLoadedProblem('knex', error, bundled.info) };
  }
}

/** Without a `connection`, Knex loads no driver and makes no pool. */
function create(factory: Internal, wrapIdentifier?: Wrapper): Internal {
  // It would log to standard output, which carries the language server's protocol.
  const silent = (): void => undefined;
  const log = { warn: silent, error: silent, deprecate: silent, debug: silent };
  return factory({ client: 'pg', log, wrapIdentifier });
}
