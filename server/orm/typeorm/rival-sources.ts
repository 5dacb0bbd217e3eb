import { escapeRegExp } from 'es-toolkit/compat';
import { ts } from 'ts-morph';
import { fileOf, type Mapping } from '../../adapter/classes/mapping';
import { filesMentioning } from '../../adapter/injection/searches';
import { folderOf, isInside, relativeTo, runsOnce } from '../../workspace/paths';
import { calleeName, nameOf, spanOf } from '../../workspace/syntax';
import type { Workspace } from '../../workspace/workspace';
import type { DataSource } from './data-source-options';

/** What the code tells of the data source behind a manager or a repository. */
export type Origin =
  | { readonly kind: 'untold' }
  /** By Nest's token, or by TypeORM 0.2's name of a connection. */
  | { readonly kind: 'named'; readonly name: string }
  /** `calls`: the one that made it, and those that led there. */
  | { readonly kind: 'made'; readonly calls: readonly ts.Node[] };

/** The data sources that a query may run on, where some write other SQL than an application's own. */
export class RivalSources {
  constructor(
    private readonly workspace: Workspace,
    private readonly sources: readonly DataSource[],
    private readonly own: DataSource,
    /** Those that write the same SQL as its own. */
    private readonly same: ReadonlySet<DataSource>,
  ) {}

  /** Why the application's SQL cannot be promised for a query in `file`. */
  doubtAbout(origin: Origin, entity: Mapping | undefined, file: string): string | undefined {
    const told = this.sources.filter((source) => isMeantBy(origin, source));
    const holding = (): DataSource[] =>
      this.sources
        .filter(({ dialect = 'postgres' }) => dialect === (this.own.dialect ?? 'postgres'))
        .filter((source) => entity && mayHold(this.workspace, source, entity));
    const candidates = this.narrowed(told.length ? told : holding(), file);
    const isSame = (source: DataSource): boolean => this.same.has(source);
    if (candidates.every(isSame)) return undefined;
    const labels = [...new Set(candidates.map(labelOf))].sort().join(' or ');
    return candidates.some(isSame)
      ? `The data source may be ${labels}, which write different SQL, and nothing here tells which.`
      : `This runs on the data source ${labels}, whose tables were not worked out.`;
  }

  /** To those of the file's own app, to those in use, and outside scripts to those that are not a script's. */
  private narrowed(sources: readonly DataSource[], file: string): readonly DataSource[] {
    const tests = [
      (source: DataSource) => isInside(scopeOf(this.workspace, source), file),
      (source: DataSource) => isInUse(this.workspace, source),
      (source: DataSource) =>
        !isScript(this.workspace, source.file) || isScript(this.workspace, file),
    ];
    return tests.reduce((left, test) => (left.some(test) ? left.filter(test) : left), sources);
  }
}

function isMeantBy(origin: Origin, { name, calls }: DataSource): boolean {
  if (origin.kind === 'made')
    return calls.length > 0 && calls.every((call) => origin.calls.includes(call));
  // Neither Nest nor getConnection() knows of a data source that the code makes for itself.
  return origin.kind === 'named' && name === origin.name && !calls.some(ts.isNewExpression);
}

/** Whether its options are known well enough to say that they differ from another's. */
export function isDistinct(source: DataSource): boolean {
  const { origin, whole, name, unread, naming, calls, listsEntities } = source;
  if (origin !== 'call' || (unread.size && name === 'default')) return false;
  // Options that are spread in from somewhere unknown mostly tell where the server is.
  const saysEnough =
    Boolean(naming.schema ?? naming.entityPrefix ?? naming.strategy) ||
    (listsEntities && calls.some(ts.isNewExpression));
  return whole || name !== 'default' || saysEnough;
}

/** A glob, or a list that is not understood, is taken to stay within its own app. */
export function mayHold(workspace: Workspace, source: DataSource, entity: Mapping): boolean {
  const isOwn = isInside(scopeOf(workspace, source), fileOf(entity));
  return source.lists(entity) || (isOwn && (source.matches(entity) || source.hasUnseenEntities));
}

/** Its package, or in a package of several apps, such as `apps/a` and `apps/b`, its own. */
export function scopeOf(workspace: Workspace, { file }: DataSource): string {
  const folder = packageOf(workspace, file);
  const app = /^.*?\/(?:apps|services|packages)\/[^/]+\//.exec(file.slice(folder.length));
  return folder + (app?.[0] ?? '');
}

export function packageOf({ packages, listing }: Workspace, file: string): string {
  return packages.owning(file)?.folder ?? listing.rootOf(file) ?? folderOf(file);
}

export function isScript(workspace: Workspace, file: string): boolean {
  return runsOnce(relativeTo(packageOf(workspace, file), file));
}

/** One that is only exported, and that no importer starts or hands on, is for TypeORM's command line. */
export function isInUse(workspace: Workspace, { file, calls: [call] }: DataSource): boolean {
  const holder = call?.parent;
  if (!holder || !ts.isNewExpression(call) || ts.findAncestor(call, ts.isFunctionLike)) return true;
  if (!ts.isVariableDeclaration(holder) && !ts.isExportAssignment(holder)) return true;
  const variable = escapeRegExp(nameOf(holder) ?? '');
  if (variable && new RegExp(`\\b${variable}\\s*[.,)]`).test(call.getSourceFile().text))
    return true;
  const module = file.replace(/(?:\/index)?\.\w+$/, '').replace(/.*\//, '');
  const imported = new RegExp(
    `\\b(?:from|require|import)\\W+[^'"\\n]*${escapeRegExp(module)}[\\w./]*['"]`,
  );
  const started = new RegExp(`\\b${variable}\\s*(?:\\.\\s*(?:initialize|connect)\\b|[^.\\s])`);
  return filesMentioning(workspace, module, imported).some((importer) => {
    const [text = '', imports] = [workspace.store.text(importer), /^import [^;'"]*['"].*$/gm];
    // Under another name, what becomes of it is not seen.
    const isRenamed = !new RegExp(`[{,]\\s*${variable}\\s*[,}]`).test(
      text.match(imports)?.join() ?? '',
    );
    return !variable || isRenamed || started.test(text.replace(imports, ''));
  });
}

function labelOf({ name, calls: [call], file }: DataSource): string {
  const variable = call?.parent && ts.isVariableDeclaration(call.parent) && nameOf(call.parent);
  if (variable) return `\`${variable}\``;
  const isNamed = name !== 'default' || (call && ts.isCallExpression(call) && calleeName(call));
  return isNamed
    ? `'${name}'`
    : `the one in ${file.replace(/.*\//, '')}${call ? `:${spanOf(call).start.line}` : ''}`;
}
