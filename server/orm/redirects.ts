import type { ModuleTarget } from '../workspace/module-resolver';
import type { Redirects } from '../workspace/names';
import { folderOf, nearestAbove } from '../workspace/paths';
import type { Workspace } from '../workspace/workspace';
import { presetFile, PRESETS } from './presets/preset';

export const TYPEORM = 'typeorm';

/** `@n8n/typeorm` is a fork. `@nestjs/typeorm` and the other frameworks' glue packages are not. */
const FORK_NAME =
  /^typeorm-plus$|^@(?!nestjs|tsed|midwayjs|foal|adminjs|auth|dataui|nestjsx)[^/]+\/typeorm$/;

/** The file by which a folder is known to hold a copy of TypeORM. */
const LANDMARK = 'metadata-args/MetadataArgsStorage';

/** Makes every copy of TypeORM the package `typeorm`, and puts the presets in place. */
export function createRedirects(workspace: Workspace): Redirects {
  const { store } = workspace;
  for (const preset of PRESETS) store.setBuffer(presetFile(preset), preset.source);
  return {
    module(target, importer) {
      return isTypeorm(workspace, target, importer) ? { kind: 'package', name: TYPEORM } : target;
    },
    standInForPackage(name) {
      const preset = PRESETS.find(({ packages }) => packages.test(name));
      return preset && presetFile(preset);
    },
    standInForDeclaration(file, name) {
      const preset = PRESETS.find(({ overrides }) => overrides?.includes(name));
      return preset?.packages.test(workspace.packages.owning(file)?.name ?? '')
        ? presetFile(preset)
        : undefined;
    },
  };
}

function isTypeorm(workspace: Workspace, target: ModuleTarget, importer: string): boolean {
  if (target.kind === 'file') return vendoredCopyHolding(workspace, target.file) !== undefined;
  if (target.kind === 'missing') return false;
  const { name } = target;
  const owner = workspace.packages.owning(importer)?.folder ?? folderOf(importer);
  return (
    name === TYPEORM ||
    workspace.memos.get(`is TypeORM ${name} ${owner}`, () =>
      isTypeormPackage(workspace, name, importer),
    )
  );
}

export function isTypeormPackage(workspace: Workspace, name: string, importer: string): boolean {
  if (name === TYPEORM) return true;
  const installed = workspace.packages.installed(name, importer);
  if (installed)
    return (
      workspace.store.isFile(`${installed.folder}/${LANDMARK}.js`) ||
      FORK_NAME.test(installed.name ?? '')
    );
  const alias = /^npm:(.+)@/.exec(workspace.packages.declaredRange(name, importer) ?? '')?.[1];
  return alias === TYPEORM || FORK_NAME.test(alias ?? name);
}

/** The folder of TypeORM's own source, if the file is part of it. */
export function vendoredCopyHolding({ store, memos }: Workspace, file: string): string | undefined {
  const isCopy = (folder: string): boolean =>
    store.isFolder(`${folder}/metadata-args`) &&
    ['ts', 'js'].some((extension) => store.isFile(`${folder}/${LANDMARK}.${extension}`));
  const copyAround = memos.get('copies of TypeORM', () =>
    nearestAbove((folder) => (isCopy(folder) ? folder : undefined)),
  );
  return copyAround(folderOf(file));
}
