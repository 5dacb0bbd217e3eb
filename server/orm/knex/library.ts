import { createRequire } from 'node:module';
import { notLoadedProblem } from '../../adapter/source-places';
import { distPath } from '../../dist-path';
import type { Library } from '../../model/library';
import type { Problem } from '../../model/source';
import type { Package } from '../../workspace/packages';

/** One of Knex's own objects. Their types differ by version, so none is declared. */
export type Internal = any;

export type Naming = 'default' | 'snake';

/** A real Knex instance that can only compile. */
export interface Knex {
  readonly info: Library;
  readonly instance: Internal;
  readonly problem?: Problem;
}

const load = createRequire(distPath('index.js'));
const loaded = new Map<string, Knex>();

/** The project's own Knex where one is given, else the bundled one. */
export function knexFor(installed: Package | undefined, naming: Naming): Knex {
  const key = [installed?.folder, installed?.version, naming].join();
  const knex =
    loaded.get(key) ?? (installed ? loadInstalled(installed, naming) : loadBundled(naming));
  loaded.set(key, knex);
  return knex;
}

function loadBundled(naming: Naming): Knex {
  const { version, knex } = load(distPath('libraries', 'knex.js'));
  return { info: { name: 'knex', version, origin: 'bundled' }, instance: create(knex, naming) };
}

function loadInstalled({ folder, version = '' }: Package, naming: Naming): Knex {
  try {
    const instance = create(load(folder), naming);
    return { info: { name: 'knex', version, origin: 'project' }, instance };
  } catch (error) {
    const bundled = loadBundled(naming);
    return { ...bundled, problem: notLoadedProblem('knex', error, bundled.info) };
  }
}

/** Without a `connection`, Knex loads no driver and makes no pool. */
function create(factory: Internal, naming: Naming): Internal {
  // It would log to standard output, which carries the language server's protocol.
  const silent = (): void => undefined;
  return factory({
    client: 'pg',
    log: { warn: silent, error: silent, deprecate: silent, debug: silent },
    wrapIdentifier: (name: string, quote: (name: string) => string) =>
      quote(naming === 'snake' ? snakeCase(name) : name),
  });
}

/** As Objection's mappers do it: a run of capitals is one word, and digits start none. */
function snakeCase(name: string): string {
  return name.replace(/(?<=[^\p{Lu}])\p{Lu}/gu, '_$&').toLowerCase();
}
