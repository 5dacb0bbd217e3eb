import type { ts } from 'ts-morph';
import { CompilerOptions } from './compiler-options';
import { FileStore } from './file-store';
import { Memos } from './memos';
import { ModuleResolver, type ModuleTarget } from './module-resolver';
import { ANY_EXPORT, exportSignature, Names, type Redirects } from './names';
import { Packages } from './packages';
import { SourceListing } from './source-listing';

const CONFIGURATION = /\/(?:package|[jt]sconfig[^/]*)\.json$|\/pnpm-workspace\.yaml$/;

/** The user's files, and how their names refer to each other. It knows no ORM. */
export class Workspace {
  readonly store = new FileStore();
  readonly memos = new Memos();
  readonly listing: SourceListing;
  readonly names: Names;
  /** Goes up with every change that could alter a result. */
  revision = 0;
  packages!: Packages;
  compilerOptions!: CompilerOptions;
  private modules!: ModuleResolver;
  private readonly verdicts = new Map<string, Map<string, boolean>>();

  constructor(
    readonly roots: readonly string[],
    exclude: readonly string[],
    createRedirects: (workspace: Workspace) => Redirects,
  ) {
    this.listing = new SourceListing(roots, exclude);
    this.readLayout();
    this.names = new Names(this.store, this.resolveModule.bind(this), createRedirects(this));
    this.names.onRead = (file) => this.memos.read(file);
  }

  /** Where an import leads, before any redirect. */
  resolveModule(specifier: string, importer: string): ModuleTarget {
    return this.modules.resolve(specifier, importer);
  }

  /** The entry of an installed package's type declarations. */
  typingsOf(packageName: string, importer: string): string | undefined {
    const installed = this.packages.installed(packageName, importer);
    return installed && this.modules.typingsIn(installed);
  }

  /** A file's syntax tree. Whatever is being memoized comes to depend on the file. */
  syntax(file: string): ts.SourceFile | undefined {
    this.memos.read(file);
    return this.store.syntax(file);
  }

  /** The source files that hold a text, which spares parsing the others. */
  filesContaining(text: string): string[] {
    return this.listing.files().filter((file) => this.store.text(file)?.includes(text));
  }

  /** The same for a pattern, whose verdict on each file is kept. */
  filesMatching(pattern: RegExp): string[] {
    const verdicts = this.verdicts.get(String(pattern)) ?? new Map<string, boolean>();
    this.verdicts.set(String(pattern), verdicts);
    return this.listing.files().filter((file) => {
      if (!verdicts.has(file)) verdicts.set(file, pattern.test(this.store.text(file) ?? ''));
      return verdicts.get(file);
    });
  }

  setBuffer(file: string, text: string | undefined): void {
    const existed = this.store.text(file) !== undefined;
    this.store.setBuffer(file, text);
    this.refresh(file, existed);
  }

  /** A file or folder was created, changed or deleted on disk. */
  fileChanged(file: string): void {
    this.refresh(file, this.store.holds(file));
  }

  private refresh(file: string, existed: boolean): void {
    const exportsBefore = existed ? exportSignature(this.store.syntax(file)) : '';
    const changed = this.store.refresh(file);
    if (!changed.length && (existed || !this.couldMatter(file))) return;
    this.revision++;
    for (const verdicts of this.verdicts.values())
      changed.forEach((stale) => verdicts.delete(stale));

    const isEdit = existed && this.store.holds(file) && !CONFIGURATION.test(file);
    if (isEdit && exportsBefore === exportSignature(this.store.syntax(file)))
      return this.memos.forget(changed);
    this.names.forgetExports();
    if (isEdit) return this.memos.forget([...changed, ANY_EXPORT]);
    this.memos.clear();
    this.readLayout();
  }

  /** A compiler in watch mode writes many files, and none of them should cost a new index. */
  private couldMatter(file: string): boolean {
    const isInstall = /\/node_modules(?:\/(?:@[^/]+\/)?[^/]+)?$/.test(file);
    return (
      isInstall ||
      CONFIGURATION.test(file) ||
      /\/ormconfig[^/]*$/.test(file) ||
      this.store.wasMissing(file) ||
      this.listing.mayChangeWith(file)
    );
  }

  private readLayout(): void {
    this.store.forgetLayout();
    this.listing.forget();
    this.packages = new Packages(this.store, this.roots);
    this.compilerOptions = new CompilerOptions(this.store);
    this.modules = new ModuleResolver(this.store, this.packages, this.compilerOptions);
  }
}
