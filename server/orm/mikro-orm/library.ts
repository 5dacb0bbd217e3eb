import { createRequire } from 'node:module';
import type { IndexerContext } from '../../adapter/indexer';
import { notLoadedProblem } from '../../adapter/source-places';
import { distPath } from '../../dist-path';
import type { Library } from '../../model/library';
import type { Problem } from '../../model/source';
import type { Package } from '../../workspace/packages';
import { CORE } from './packages';
import { MIKRO_ORM_PROFILE } from './profile';

/** One of MikroORM's own objects. Their types differ by version, so none is declared. */
export type Internal = any;

export type Line = 6 | 7;

/** A real copy of MikroORM, with its Postgres driver and its decorators. */
export interface MikroOrm {
  readonly info: Library;
  readonly line: Line;
  readonly api: Internal;
  /** Why the project's own copy is not the one. */
  readonly note?: Problem;
  /** Why what it writes may not be what the project's does. */
  readonly doubt?: string;
}

const DRIVER = '@mikro-orm/postgresql';
const DECORATORS = '@mikro-orm/decorators';
const { id: name } = MIKRO_ORM_PROFILE;

const load = createRequire(distPath('index.js'));
const loaded = new Map<string, MikroOrm>();

/** The copy that speaks for a file: the project's own where that may be loaded, else the bundled one of its line. */
export function mikroOrmFor(
  { workspace, settings, trusted }: IndexerContext,
  file: string,
): MikroOrm {
  const { packages } = workspace;
  const driver = packages.installed(DRIVER, file);
  const given = settings.versions?.[CORE];
  const version =
    given ??
    (packages.installed(CORE, file) ?? driver)?.version ??
    packages.declaredRange(CORE, file) ??
    packages.declaredRange(DRIVER, file);
  const own = trusted && !given ? driver : undefined;
  const key = [own?.folder, version].join();
  const copy = loaded.get(key) ?? choose(version, own, packages.installed(DECORATORS, file));
  loaded.set(key, copy);
  return copy;
}

function bundledMikroOrm(line: Line): MikroOrm {
  const { version, api } = load(distPath('libraries', `mikro-orm-${line}.js`));
  return { info: { name, version, origin: 'bundled' }, line, api };
}

function choose(version = '', driver?: Package, decorators?: Package): MikroOrm {
  const major = Number(/\d+/.exec(version)?.[0] ?? 7);
  if (major !== 6 && major !== 7) {
    const line = major < 6 ? 6 : 7;
    const doubt = `The project uses MikroORM ${major}, and ORM Lens supports 6 and 7. What is shown comes from ${line}, whose tables and SQL differ from those of ${major}.`;
    return { ...bundledMikroOrm(line), doubt };
  }
  if (!driver) return bundledMikroOrm(major);
  try {
    const from = ({ folder }: Package, entry: string): Internal =>
      createRequire(`${folder}/package.json`)(entry);
    const api = {
      ...from(driver, DRIVER),
      ...(major === 7 && decorators && from(decorators, `${DECORATORS}/legacy`)),
    };
    return { info: { name, version, origin: 'project' }, line: major, api };
  } catch (error) {
    const bundled = bundledMikroOrm(major);
    return { ...bundled, note: notLoadedProblem('MikroORM', error, bundled.info) };
  }
}
