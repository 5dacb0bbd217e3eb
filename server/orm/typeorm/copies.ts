import type { ModuleTarget } from '../../workspace/module-resolver';
import { folderOf, nearestAbove } from '../../workspace/paths';
import type { Workspace } from '../../workspace/workspace';

export const TYPEORM = 'typeorm';

/** `@n8n/typeorm` is a fork. `@nestjs/typeorm` and the other frameworks' glue packages are not. */
const FORK_NAME =
  /^typeorm-plus$|^@(?!nestjs|tsed|midwayjs|foal|adminjs|auth|dataui|nestjsx)[^/]+\/typeorm$/;

/** The file by which a folder is known to hold a copy of TypeORM. */
const LANDMARK = 'metadata-args/MetadataArgsStorage';

/** Whether an import means some copy of TypeORM: an alias, a fork or its source. */
export function isTypeorm(workspace: Workspace, target: ModuleTarget, importer: string): boolean {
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
