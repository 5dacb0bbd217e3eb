import type { ts } from 'ts-morph';
import { CompilerOptions } from './compiler-options';
import type { Disk } from './disk';
import { FileStore } from './file-store';
import { Memos } from './memos';
import { ModuleResolver, type ModuleTarget } from './module-resolver';
import { ANY_EXPORT, exportSignature, Names, type Redirects } from './names';
import { Packages } from './packages';
import { SourceListing } from './source-listing';

const CONFIGURATION = /\/(?:package|[jt]sconfig[^/]*)\.json$|\/pnpm-workspace\.yaml$/;

/** The user's files, and how their names refer to each other. It knows no ORM. */
export class Workspace {
  readonly store: FileStore;
  readonly memos = new Memos();
  readonly listing: SourceListing;
  names!: Names;
  /** Goes up with every change that could alter a result. */
  revision = 0;
  packages!: Packages;
  compilerOptions!: CompilerOptions;
  private modules!: ModuleResolver;
  private readonly matches = new Map<string, { patterns: RegExp[]; files: readonly string[] }>();

  constructor(
    readonly roots: readonly string[],
    exclude: readonly string[],
    createRedirects: (workspace: Workspace) => Redirects,
    disk?: Disk,
  ) {
    this.store = new FileStore(disk);
    this.listing = new SourceListing(this.store.layout, roots, exclude);
    this.readLayout();
    this.redirect(createRedirects(this));
  }

  /** Resolves names anew, and drops all that was worked out from them. */
  redirect(redirects: Redirects): void {
    this.names = new Names(this.store, this.resolveModule.bind(this), redirects);
    this.names.onRead = (file) => this.memos.read(file);
    this.memos.clear();
    this.revision++;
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

  /** The same for any of some patterns. The list is kept, so that an edit seldom costs a search. */
  filesMatching(...patterns: RegExp[]): readonly string[] {
    const key = patterns.join();
    let known = this.matches.get(key);
    if (!known) {
      known = {
        patterns,
        files: this.listing.files().filter((file) => this.holdsMatch(file, patterns)),
      };
      this.matches.set(key, known);
    }
    return known.files;
  }

  setBuffer(file: string, text: string | undefined): void {
    const existed = this.store.text(file) !== undefined;
    this.store.setBuffer(file, text);
    this.refresh(file, existed);
  }

  /** A file or folder was created, changed or deleted on disk. */
  fileChanged(file: string): void {
    // A buffer's text stays the same, whatever becomes of its file.
    const cameOrWent =
      this.store.isUnsaved(file) &&
      this.listing.has(file) === (this.store.disk.statOf(file) === undefined);
    this.refresh(file, this.store.holds(file) && !cameOrWent);
  }

  private refresh(file: string, existed: boolean): void {
    const exportsBefore = existed ? exportSignature(this.store.syntax(file)) : '';
    const changed = this.store.refresh(file);
    if (!changed.length && existed) return;
    if (!changed.length && !this.couldMatter(file)) return this.store.layout.forgetAround(file);
    this.revision++;
    for (const [key, { patterns, files }] of this.matches) {
      if (changed.some((stale) => files.includes(stale) !== this.holdsMatch(stale, patterns)))
        this.matches.delete(key);
    }

    const isEdit = existed && this.store.holds(file) && !CONFIGURATION.test(file);
    if (isEdit && exportsBefore === exportSignature(this.store.syntax(file)))
      return this.memos.forget(changed);
    this.names.forgetExports();
    if (isEdit) return this.memos.forget([...changed, ANY_EXPORT]);
    this.memos.clear();
    this.readLayout();
  }

  private holdsMatch(file: string, patterns: readonly RegExp[]): boolean {
    const text = this.store.text(file) ?? '';
    return patterns.some((pattern) => pattern.test(text));
  }

  /** A compiler in watch mode writes many files, and none of them should cost a new index. */
  private couldMatter(file: string): boolean {
    const isInstall = /\/node_modules(?:\/(?:@[^/]+\/)?[^/]+)?$/.test(file);
    return (
      isInstall ||
      CONFIGURATION.test(file) ||
      /\/ormconfig[^/]*$/.test(file) ||
      this.store.layout.wasMissing(file) ||
      this.listing.mayChangeWith(file)
    );
  }

  private readLayout(): void {
    this.store.layout.forget();
    this.matches.clear();
    this.listing.forget();
    this.packages = new Packages(this.store, this.roots);
    this.compilerOptions = new CompilerOptions(this.store);
    this.modules = new ModuleResolver(
      this.store,
      this.listing,
      this.packages,
      this.compilerOptions,
    );
  }
}
