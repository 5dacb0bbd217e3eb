import { createRequire } from 'node:module';
import { notLoadedProblem } from '../../adapter/source-places';
import { distPath } from '../../dist-path';
import { once } from '../../evaluator/values/unknown';
import type { Library } from '../../model/library';
import type { Problem } from '../../model/source';
import type { Packages } from '../../workspace/packages';

/** One of Sequelize's own objects, of which its private members are used too. */
export type Internal = any;

/** One copy of the library. */
export interface Copy {
  readonly info: Library;
  readonly core: Internal;
  /** The exports of sequelize-typescript, with its `inferAlias`. */
  decorators(): Internal;
  readonly problem?: Problem;
}

const ALIAS_INFERENCE = 'dist/associations/alias-inference/alias-inference-service';

const LOGGER = 'lib/utils/logger.js';

const load = createRequire(distPath('index.js'));

/** The project's own Sequelize 6 where `packages` may be loaded from, else the bundled one. */
export function copyFor(packages: Packages | undefined, file: string): Copy {
  const { folder, version = '' } = packages?.installed('sequelize', file) ?? {};
  if (!folder || !version.startsWith('6.')) return bundled();
  const typescript = packages?.installed('sequelize-typescript', file)?.folder;
  if (!typescript && packages?.declaredRange('sequelize-typescript', file)) return bundled();
  try {
    const decorators = typescript && {
      ...load(typescript),
      ...load(`${typescript}/${ALIAS_INFERENCE}`),
    };
    silence(load(`${folder}/${LOGGER}`).logger);
    return {
      info: { name: 'sequelize', version, origin: 'project' },
      core: load(folder),
      decorators: () => decorators,
    };
  } catch (error) {
    return { ...bundled(), problem: notLoadedProblem('sequelize', error, bundled().info) };
  }
}

const bundled = once((): Copy => {
  const { version, core, decorators, logger } = load(distPath('libraries', 'sequelize.js'));
  silence(logger);
  return {
    info: { name: 'sequelize', version, origin: 'bundled' },
    core,
    decorators: once(decorators),
  };
});

/** Its warnings are about the application, and would go to this program's console. */
function silence(logger: Internal): void {
  logger.warn = (): void => undefined;
}
