import picomatch from 'picomatch';
import { hasHoles } from '../../../evaluator/values/text';
import { folderOf, isInside, relativeTo, resolvePath, sharedDepth } from '../../../workspace/paths';
import type { Workspace } from '../../../workspace/workspace';
import type { Application } from '../applications';
import { TYPEORM } from '../copies';
import type { DataSource } from '../data-source-options';
import { packageOf } from '../rival-sources';
import type { TransactionMode } from './options';

export interface FoundMigrations {
  readonly files: readonly string[];
  /** The file whose options name each class, so that a new one must be added there. */
  readonly listedIn: string | undefined;
  /** Where the options look for them. */
  readonly configured: { readonly folder: string; readonly isJavaScript: boolean } | undefined;
  /** `undefined` where neither the options nor a script tell. */
  readonly mode: TransactionMode | undefined;
  readonly synchronizes: boolean;
}

/** TypeORM refuses a migration whose name does not end in a timestamp. */
const SHAPES = [
  /\bimplements\s+(?:\w+\.)?MigrationInterface\b/,
  /\bclass\s+\w*\d{13}\b/,
  /\bname\s*=\s*['"`][^'"`\n]*\d{13}['"`]/,
];
const OTHER_DATABASE =
  /(?:^|[/._-])(?:(?:better-)?sqlite\d?|mysql|mariadb|mssql|oracle|mongo|clickhouse)(?:db)?(?=[/._-])/i;
const POSTGRES = /(?:^|[/._-])(?:postgres(?:ql|db)?|pg)(?=[/._-])/i;
const MODE_FLAG = /\bmigration:run\b[^&|;]*?\s(?:-t|--transaction)[=\s]+(all|each|none|false)\b/;

/** By the data sources' globs and lists, else by their shape. */
export function findMigrations(
  workspace: Workspace,
  application: Application,
  dataSources: readonly DataSource[],
): FoundMigrations {
  const { root, dialect, entities } = application;
  // Other libraries' migrations end in digits too.
  const isInUse =
    entities.length > 0 ||
    dataSources.length > 0 ||
    workspace.packages.declaredRange(TYPEORM, `${root}/file`);
  const shaped = (isInUse ? workspace.filesMatching(...SHAPES) : []).filter(
    (file) => !workspace.listing.isTest(file),
  );
  const nearby = dataSources.filter(
    (source) =>
      (source.dialect ?? dialect) === dialect &&
      (source === application.dataSource ||
        isInside(packageOf(workspace, source.file), `${root}/file`)),
  );
  // The options of the command line are often apart from those of the application.
  const isOwn = (source: DataSource): boolean =>
    source === application.dataSource ||
    entities.some((entity) => source.lists(entity) || source.matches(entity));
  const sources = nearby.filter((source) => isOwn(source) || !source.listsEntities);
  const naming = sources
    .map((source) => ({ source, files: filesOf(source, shaped) }))
    .filter(({ files }) => files.length);
  const own = naming.some(({ source }) => isOwn(source))
    ? naming.filter(({ source }) => isOwn(source))
    : naming;
  const others = new Set(
    dataSources
      .filter((source) => !sources.includes(source))
      .flatMap((source) => filesOf(source, shaped)),
  );
  const files = own.length
    ? [...new Set(own.flatMap(({ files }) => files))].sort()
    : byShape(
        workspace,
        application,
        shaped.filter((file) => !others.has(file)),
      );

  const modes = sources.map(({ migrations }) => migrations.mode);
  return {
    files,
    configured: sources.map((source) => locationOf(workspace, source)).find(Boolean),
    listedIn: own.find(({ source }) => !source.migrations.globs.length)?.source.file,
    mode:
      modeInScripts(workspace, root) ??
      modes.find((mode) => mode !== 'all') ??
      (modes.includes(undefined) ? undefined : modes[0]),
    synchronizes: sources.length > 0 && sources.every(({ migrations }) => migrations.synchronizes),
  };
}

/** A glob is relative to wherever the app starts, so of the files that it matches the nearest are meant. */
function filesOf({ file: home, migrations }: DataSource, shaped: readonly string[]): string[] {
  const matched = migrations.globs.flatMap((glob) => {
    const matches = picomatch(glob, { dot: true });
    const files = shaped.filter((file) => matches(file.replace(/\.\w+$/, '.ts')));
    const depth = files.reduce((most, file) => Math.max(most, sharedDepth(file, home)), 0);
    return files.filter((file) => sharedDepth(file, home) === depth);
  });
  return [...migrations.classFiles, ...matched];
}

/** A glob of built files stands for their sources. */
function locationOf(
  workspace: Workspace,
  { file, migrations: { location } }: DataSource,
): FoundMigrations['configured'] {
  if (location === undefined || hasHoles(location)) return undefined;
  const home = packageOf(workspace, file);
  const written = relativeTo(home, resolvePath(home, picomatch.scan(location).base));
  const sources = workspace.store.isFolder(`${home}/src`) ? 'src/' : '';
  const source = written.replace(/^(?:dist|build|built|out)\/(?:src\/)?/, sources);
  const isJavaScript =
    source === written && /\.js$/.test(location) && !isInside(folderOf(file), location);
  const folder = resolvePath(home, source.replace(/\/[^/]*\.[jt]s$/, ''));
  return isInside(home, folder) ? { folder, isJavaScript } : undefined;
}

/** Where each kind of database has its own folder, only one is meant. */
function byShape(
  workspace: Workspace,
  { root, dialect }: Application,
  shaped: readonly string[],
): string[] {
  const inside = shaped.filter((file) => isInside(root, file));
  const owned = inside.filter(
    (file) => packageOf(workspace, file) === packageOf(workspace, `${root}/file`),
  );
  const files = owned.length ? owned : inside;
  const foreign = dialect === 'postgres' ? OTHER_DATABASE : POSTGRES;
  return files.filter((file) => !foreign.test(relativeTo(root, file).replace(/[^/]*$/, '')));
}

/** The command line's flag wins over the options. */
function modeInScripts(workspace: Workspace, root: string): TransactionMode | undefined {
  const manifest = workspace.store.json(`${packageOf(workspace, `${root}/file`)}/package.json`);
  const flag = Object.values(manifest?.scripts ?? {})
    .map((script) => MODE_FLAG.exec(String(script))?.[1])
    .find(Boolean);
  return flag === 'false' ? 'none' : (flag as TransactionMode | undefined);
}
