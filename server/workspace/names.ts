import type { ts } from 'ts-morph';
import { declarationsOf, type Import, type Meaning, type StatementHolder } from './declarations';
import type { FileStore } from './file-store';
import type { ModuleTarget } from './module-resolver';

/** What a name stands for, after following imports and re-exports. */
export type Resolved =
  | { readonly kind: 'declaration'; readonly node: ts.Node; readonly name: string }
  | { readonly kind: 'module'; readonly module: ModuleTarget }
  | { readonly kind: 'package-export'; readonly package: string; readonly name: string }
  | { readonly kind: 'missing'; readonly reason: string };

/** Lets a library adapter say which files and packages are its library, and stand in for others. */
export interface Redirects {
  /** Forks, aliases and vendored copies become the one package that they are a copy of. */
  module(target: ModuleTarget, importer: string): ModuleTarget;
  /** Whether a package is a library, or goes with one. */
  isLibrary(packageName: string): boolean;
  /** A file whose export of that name is read in place of the package's. */
  standInForPackage(packageName: string): string | undefined;
  /** The same for a declaration whose source is there, but says too little. */
  standInForDeclaration(file: string, name: string): string | undefined;
}

/** Stands for all files in a list of dependencies, where a new export anywhere could matter. */
export const ANY_EXPORT = '*';

/** An export up to its body, a CommonJS export, or a further variable of one declaration. */
const EXPORT_CLAUSE =
  /\bexport\s*(?:type\s*|const\s*)?\{[^}]*|\bexport\b[^=({;]*|\bexports\.\S+|,\s*[\w$]+(?=\s*=[^=>])|\bclass\s+\S+/g;

/** Resolves names by syntax alone, which costs a fraction of the type checker. */
export class Names {
  private readonly exported = new Map<string, string | undefined>();
  private readonly modules = new Map<string, Map<string, ModuleTarget>>();
  private readonly exportWords = new Map<string, { text: string; words: Set<string> }>();

  constructor(
    private readonly store: FileStore,
    private readonly resolveModule: (specifier: string, importer: string) => ModuleTarget,
    private readonly redirects: Redirects,
  ) {}

  /** Told of each file that a name is looked up in, so that results can be kept until one changes. */
  onRead: ((file: string) => void) | undefined;

  /** Looks outwards from `node` through blocks, namespaces and the file. */
  lexical(node: ts.Node, name: string, meaning: Meaning): Resolved | undefined {
    for (let outer: ts.Node | undefined = node; outer; outer = outer.parent) {
      const found = 'statements' in outer && this.local(outer as StatementHolder, name, meaning);
      if (found) return found;
    }
    return undefined;
  }

  local(holder: StatementHolder, name: string, meaning: Meaning, depth = 0): Resolved | undefined {
    const declarations = declarationsOf(holder);
    const node = declarations[meaning].get(name);
    if (node) return { kind: 'declaration', node, name };
    const imported = declarations.imports.get(name);
    return imported && this.imported(imported, holder.getSourceFile().fileName, meaning, depth);
  }

  module(specifier: string, importer: string): ModuleTarget {
    let imported = this.modules.get(importer);
    if (!imported) this.modules.set(importer, (imported = new Map()));
    let target = imported.get(specifier);
    if (!target) {
      target = this.redirects.module(this.resolveModule(specifier, importer), importer);
      imported.set(specifier, target);
    }
    return target;
  }

  member(module: ModuleTarget, name: string, meaning: Meaning, depth = 0): Resolved {
    if (module.kind === 'missing') {
      return { kind: 'missing', reason: `the module '${module.specifier}' was not found` };
    }
    if (module.kind === 'package' && module.only && name === 'default')
      return this.member({ kind: 'package', name: module.name }, module.only, meaning, depth);
    if (module.kind === 'package') {
      const standIn = this.redirects.standInForPackage(module.name);
      const found = standIn && this.exportOf(standIn, name, meaning, depth);
      return found || { kind: 'package-export', package: module.name, name };
    }
    const standIn = this.redirects.standInForDeclaration(module.file, name);
    const found = this.exportOf(standIn ?? module.file, name, meaning, depth);
    if (found?.kind !== 'declaration') this.onRead?.(ANY_EXPORT);
    return found ?? { kind: 'missing', reason: `its module does not export ${name}` };
  }

  /** The names that a module exports, unless some come from a package. */
  exportsOf(module: ModuleTarget, seen = new Set<string>()): string[] | undefined {
    if (module.kind !== 'file') return undefined;
    const source = seen.has(module.file) ? undefined : this.store.syntax(module.file);
    seen.add(module.file);
    this.onRead?.(module.file);
    if (!source) return [];
    const { exports, starExports } = declarationsOf(source);
    const passedOn = starExports.map((from) =>
      this.exportsOf(this.module(from, module.file), seen),
    );
    if (!passedOn.every((names) => names !== undefined)) return undefined;
    return [
      ...new Set([...exports.keys(), ...passedOn.flat().filter((name) => name !== 'default')]),
    ];
  }

  /** Call when a file's exports change, or files come and go. */
  forgetExports(): void {
    this.exported.clear();
    this.modules.clear();
  }

  private imported(imported: Import, importer: string, meaning: Meaning, depth: number): Resolved {
    const module = this.module(imported.specifier, importer);
    if (imported.name === '*') return { kind: 'module', module };
    return this.member(module, imported.name, meaning, depth + 1);
  }

  private exportOf(
    file: string,
    name: string,
    meaning: Meaning,
    depth: number,
  ): Resolved | undefined {
    const source = depth < 40 ? this.store.syntax(file) : undefined;
    this.onRead?.(file);
    if (!source) return undefined;
    const entry = declarationsOf(source).exports.get(name);
    if (typeof entry === 'string') return this.local(source, entry, meaning, depth);
    if (entry && 'node' in entry) return { kind: 'declaration', node: entry.node, name };
    if (entry) return this.imported(entry, file, meaning, depth);
    if (name === 'default') return undefined;

    const key = `${file}\0${name}`;
    const packages: string[] = [];
    if (!this.exported.get(key)) {
      this.exported.set(key, this.searchStarExports(source, name, new Set([file]), packages));
    }
    const origin = this.exported.get(key);
    if (origin) return this.member({ kind: 'file', file: origin }, name, meaning, depth + 1);
    // Which of several re-exported packages has the name is not known, so a library goes first.
    const from = packages.find((candidate) => this.redirects.isLibrary(candidate)) ?? packages[0];
    return from
      ? this.member({ kind: 'package', name: from }, name, meaning, depth + 1)
      : undefined;
  }

  /** More than the names that a file exports, and never fewer, from its text alone. */
  private exportWordsOf(file: string): ReadonlySet<string> {
    const text = this.store.text(file) ?? '';
    let known = this.exportWords.get(file);
    if (known?.text !== text) {
      const clauses = text.match(EXPORT_CLAUSE)?.join(' ') ?? '';
      this.exportWords.set(
        file,
        (known = { text, words: new Set(clauses.match(/[\p{ID_Continue}$]+|\*/gu)) }),
      );
    }
    return known.words;
  }

  private searchStarExports(
    barrel: ts.SourceFile,
    name: string,
    seen: Set<string>,
    packages: string[],
  ): string | undefined {
    for (const specifier of declarationsOf(barrel).starExports) {
      const module = this.module(specifier, barrel.fileName);
      if (module.kind === 'package') packages.push(module.name);
      if (module.kind !== 'file' || seen.has(module.file)) continue;
      seen.add(module.file);
      // A barrel can reach hundreds of files, so parse only those that could hold the name.
      const words = this.exportWordsOf(module.file);
      const source = words.has(name) || words.has('*') ? this.store.syntax(module.file) : undefined;
      if (!source) continue;
      if (declarationsOf(source).exports.has(name)) return module.file;
      const deeper = this.searchStarExports(source, name, seen, packages);
      if (deeper) return deeper;
    }
    return undefined;
  }
}

/** Changes when what a file exports changes, and not when only its bodies do. */
export function exportSignature(source: ts.SourceFile | undefined): string {
  if (!source) return '';
  const { exports, starExports } = declarationsOf(source);
  return [...exports.keys(), '*', ...starExports].join();
}
