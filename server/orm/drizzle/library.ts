import { createRequire } from 'node:module';
import { notLoadedProblem } from '../../adapter/source-places';
import { distPath } from '../../dist-path';
import type { Library } from '../../model/library';
import type { Problem } from '../../model/source';
import type { Workspace } from '../../workspace/workspace';
import { DRIZZLE_PROFILE } from './profile';

/** One of Drizzle's own objects. Their types are inferred from a schema, so none is declared. */
export type Internal = any;

export const DRIZZLE = DRIZZLE_PROFILE.id;

/** A real copy of Drizzle, without a driver. */
export interface Drizzle {
  readonly info: Library;
  readonly orm: Internal;
  readonly core: Internal;
  readonly proxy: Internal;
  /** Whether it is the bundled copy, and the project's is from before 0.41. */
  readonly standsInForOlder?: boolean;
  /** Says that the project's copy could not be loaded. */
  readonly note?: Problem;
  /** Why its SQL may not be the project's. */
  readonly doubt?: string;
}

/** The minor versions of 0.x that were compared with the bundled copy, and the first that writes just the same. */
const [OLDEST, FIRST_ALIKE, NEWEST] = [31, 41, 45];

const load = createRequire(distPath('index.js'));
const loaded = new Map<string, Drizzle>();

/** The copy that speaks for a file: the project's own where that may be loaded, else the bundled one. */
export function drizzleFor(
  { packages }: Workspace,
  file: string,
  { trusted, version: given }: { trusted: boolean; version: string | undefined },
): Drizzle {
  const installed = packages.installed(DRIZZLE, file);
  const version = given ?? installed?.version ?? packages.declaredRange(DRIZZLE, file);
  const folder = trusted && !given ? installed?.folder : undefined;
  const key = [folder, version].join();
  const drizzle = loaded.get(key) ?? choose(version, folder);
  loaded.set(key, drizzle);
  return drizzle;
}

function choose(version: string | undefined, folder: string | undefined): Drizzle {
  const [, major, minor] = /(\d+)(?:\.(\d+))?/.exec(version ?? '') ?? [];
  const isPrerelease = /^(?:beta|rc|next)$/.test(version ?? '');
  const isSupported = major === '0' && Number(minor) >= OLDEST && Number(minor) <= NEWEST;
  if (isPrerelease || (major !== undefined && !isSupported)) {
    const doubt = `The project uses Drizzle ${version}, and ORM Lens knows 0.${OLDEST} to 0.${NEWEST}. What is shown comes from 0.${NEWEST}, and may differ.`;
    return { ...loadBundled(), doubt };
  }
  const bundled = (): Drizzle => ({
    ...loadBundled(),
    standsInForOlder: Number(minor) < FIRST_ALIKE,
  });
  if (!folder || !version) return bundled();
  try {
    const [orm, core, proxy] = ['', '/pg-core', '/pg-proxy'].map((part) =>
      load(`${folder}${part}/index.cjs`),
    );
    return { info: { name: DRIZZLE, version, origin: 'project' }, orm, core, proxy };
  } catch (error) {
    return { ...bundled(), note: notLoadedProblem(DRIZZLE, error, bundled().info) };
  }
}

function loadBundled(): Drizzle {
  const { version, ...parts } = load(distPath('libraries', 'drizzle.js'));
  return { info: { name: DRIZZLE, version, origin: 'bundled' }, ...parts };
}

/** A real database object that can only write SQL. */
export function createDatabase({ proxy }: Drizzle, options: object): Internal {
  return proxy.drizzle(() => Promise.resolve({ rows: [] }), options);
}

/** Before 0.41, an alias that repeats its table's name is left out, and releases differ on where a schema is named. */
export function asOlderWrites(sql: string): { readonly sql: string; readonly doubt?: string } {
  const doubt = /\b(?:from|join|update|into) "[^"]+"\."/.test(sql)
    ? `Releases of Drizzle before 0.${FIRST_ALIKE} differ on where they name a table's schema. Install the project's packages and trust the workspace, so that its own copy speaks.`
    : undefined;
  return { sql: sql.replace(/\bfrom ("[^"]+") \1(?!")/g, 'from $1'), doubt };
}
