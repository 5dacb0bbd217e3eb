import { CompilerOptions } from './compiler-options';
import { FileStore } from './file-store';
import { ModuleResolver } from './module-resolver';
import { exportSignature, Names, type Redirects } from './names';
import { Packages } from './packages';
import { SourceListing } from './source-listing';

const CONFIGURATION = /\/(?:package|[jt]sconfig[^/]*)\.json$|\/pnpm-workspace\.yaml$/;

/** What a change can have made stale. */
export interface Change {
  readonly files: readonly string[];
  /** Whether an import anywhere may now lead somewhere else. */
  readonly reachesImports: boolean;
}

/** The user's files, and how their names refer to each other. It knows no ORM. */
export class Workspace {
  readonly store = new FileStore();
  readonly listing: SourceListing;
  readonly names: Names;
  packages!: Packages;
  compilerOptions!: CompilerOptions;
  private modules!: ModuleResolver;

  constructor(
    readonly roots: readonly string[],
    exclude: readonly string[],
    createRedirects: (workspace: Workspace) => Redirects,
  ) {
    this.listing = new SourceListing(roots, exclude);
    this.readLayout();
    this.names = new Names(
      this.store,
      (specifier, importer) => this.modules.resolve(specifier, importer),
      createRedirects(this),
    );
  }

  /** The source files whose text passes a cheap test, which spares parsing the others. */
  filesMentioning(test: RegExp | string): string[] {
    return this.listing.files().filter((file) => {
      const text = this.store.text(file) ?? '';
      return typeof test === 'string' ? text.includes(test) : test.test(text);
    });
  }

  setBuffer(file: string, text: string | undefined): Change {
    const existed = this.store.text(file) !== undefined;
    this.store.setBuffer(file, text);
    return this.refresh(file, existed);
  }

  fileChanged(file: string): Change {
    return this.refresh(file, this.store.holds(file));
  }

  private refresh(file: string, existed: boolean): Change {
    const exportsBefore = existed ? exportSignature(this.store.syntax(file)) : '';
    const files = this.store.refresh(file);
    if (existed && !files.length) return { files, reachesImports: false };

    const isEdit = existed && this.store.holds(file) && !CONFIGURATION.test(file);
    if (isEdit && exportsBefore === exportSignature(this.store.syntax(file))) {
      return { files, reachesImports: false };
    }
    if (!isEdit) this.readLayout();
    this.names.forgetExports();
    return { files: [...new Set([file, ...files])], reachesImports: true };
  }

  private readLayout(): void {
    this.store.forgetLayout();
    this.listing.forget();
    this.packages = new Packages(this.store, this.roots);
    this.compilerOptions = new CompilerOptions(this.store);
    this.modules = new ModuleResolver(this.store, this.packages, this.compilerOptions);
  }
}
