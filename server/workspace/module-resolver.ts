import { ts } from 'ts-morph';
import type { CompilerOptions } from './compiler-options';
import type { FileStore } from './file-store';
import type { Package, Packages } from './packages';
import { folderOf, resolvePath } from './paths';
import type { SourceListing } from './source-listing';

export type ModuleTarget =
  | { readonly kind: 'file'; readonly file: string }
  | {
      readonly kind: 'package';
      readonly name: string;
      readonly subpath?: string;
      /** The export of the package that this module has as its default. */
      readonly only?: string;
    }
  | { readonly kind: 'missing'; readonly specifier: string };

const EXTENSIONS = ['.ts', '.tsx', '.mts', '.cts', '.js', '.mjs', '.cjs', '.d.ts'];
const SUFFIXES = [...EXTENSIONS, ...EXTENSIONS.map((extension) => `/index${extension}`)];
const OUTPUT_FOLDER = /^(?:\.\/)?(?:(?:dist|build|built|lib|out|cjs|esm)(?:\/|$))+/;

/** Finds the source behind an import. It gives the same answer with and without node_modules. */
export class ModuleResolver {
  private readonly resolved = new Map<string, ModuleTarget>();

  constructor(
    private readonly store: FileStore,
    private readonly listing: SourceListing,
    private readonly packages: Packages,
    private readonly compilerOptions: CompilerOptions,
  ) {}

  resolve(specifier: string, importer: string): ModuleTarget {
    // What a bare name means depends only on the tsconfig, which many folders share.
    const isBare = !/^[.#]/.test(specifier);
    const key = `${isBare ? this.compilerOptions.configFor(importer) : folderOf(importer)}\0${specifier}`;
    let target = this.resolved.get(key);
    if (!target) {
      target = this.search(specifier, importer);
      if (target.kind === 'file')
        target = { kind: 'file', file: this.listing.listedPathOf(target.file) };
      this.resolved.set(key, target);
    }
    return target;
  }

  typingsIn({ folder, manifest }: Package): string | undefined {
    const entries = stringsIn([manifest.types, manifest.typings, manifest.main, 'index']);
    return entries
      .map((entry) => `${resolvePath(folder, entry).replace(/(?:\.d\.ts|\.[cm]?js)$/, '')}.d.ts`)
      .find((file) => this.store.isFile(file));
  }

  private search(specifier: string, importer: string): ModuleTarget {
    if (specifier.startsWith('.')) {
      const file = this.sourceAt(resolvePath(folderOf(importer), specifier));
      return file ? { kind: 'file', file } : { kind: 'missing', specifier };
    }
    const mapped = this.byCompilerOptions(specifier, importer);
    if (mapped) return { kind: 'file', file: mapped };

    const [, name = specifier, subpath = ''] =
      /^((?:@[^/]+\/)?[^/]+)\/?(.*)$/.exec(specifier) ?? [];
    const sibling = this.packages.sibling(name);
    const file = sibling && this.inPackage(sibling, subpath);
    return file
      ? { kind: 'file', file }
      : { kind: 'package', name: name.replace(/^node:/, ''), ...(subpath && { subpath }) };
  }

  /** `paths`, `baseUrl` and package.json's `imports`. */
  private byCompilerOptions(specifier: string, importer: string): string | undefined {
    const options = this.compilerOptions.forFile(importer);
    if (!this.mayBeMapped(specifier, options)) return undefined;
    const isOwn = (file: string): boolean => !file.includes('/node_modules');
    const { resolvedModule } = ts.resolveModuleName(
      specifier,
      importer,
      { ...options, allowJs: true, moduleResolution: ts.ModuleResolutionKind.Bundler },
      {
        fileExists: (file) => isOwn(file) && this.store.isFile(file),
        directoryExists: (folder) => isOwn(folder) && this.store.isFolder(folder),
        readFile: (file) => this.store.text(file),
      },
    );
    return resolvedModule && resolvePath(resolvedModule.resolvedFileName);
  }

  /** TypeScript's resolver is slow to find that a package is not installed. */
  private mayBeMapped(specifier: string, { paths = {}, baseUrl }: ts.CompilerOptions): boolean {
    const [first = ''] = specifier.split('/');
    const isAt = (base: string): boolean =>
      this.store.isFolder(base) || this.sourceAt(base) !== undefined;
    return (
      specifier.startsWith('#') ||
      Object.keys(paths).some((pattern) => specifier.startsWith(pattern.replace(/\*.*/, ''))) ||
      (baseUrl !== undefined && isAt(resolvePath(baseUrl, first)))
    );
  }

  /** A manifest names built files, so look for the source that they are built from. */
  private inPackage({ folder, manifest }: Package, subpath: string): string | undefined {
    const exports = manifest.exports as Record<string, unknown> | undefined;
    const declared = subpath
      ? [...stringsIn(exports?.[`./${subpath}`]), subpath]
      : [...stringsIn([manifest.source, exports?.['.'], manifest.types, manifest.main]), 'index'];
    const candidates = declared.flatMap((entry) => {
      const inner = entry.replace(OUTPUT_FOLDER, '').replace(/\.d\.ts$/, '');
      return [`src/${inner}`, inner, `lib/${inner}`, entry];
    });
    const found = candidates.flatMap((entry) => this.sourceAt(resolvePath(folder, entry)) ?? []);
    return found.find((file) => /(?<!\.d)\.[cm]?tsx?$/.test(file)) ?? found[0];
  }

  private sourceAt(base: string): string | undefined {
    const stem = base.replace(/\.[cm]?[jt]sx?$/, '');
    if (base.endsWith('.json') && this.store.isFile(base)) return base;
    // Inside an installed package, only the typings are worth reading.
    const suffixes = base.includes('/node_modules/') ? ['.d.ts', '/index.d.ts'] : SUFFIXES;
    const suffix = suffixes.find((candidate) => this.store.isFile(stem + candidate));
    return suffix && stem + suffix;
  }
}

function stringsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  return value && typeof value === 'object' ? Object.values(value).flatMap(stringsIn) : [];
}
