import type { FileStore } from './file-store';
import { folderOf, foldersUpFrom, nearestAbove } from './paths';

const MAX_PACKAGE_DEPTH = 4;

export interface Package {
  readonly folder: string;
  readonly name?: string;
  readonly version?: string;
  readonly manifest: Readonly<Record<string, unknown>>;
}

/** The package.json files of the workspace, of its monorepo, and of what is installed. */
export class Packages {
  private readonly byFolder = new Map<string, Package | undefined>();
  private readonly nearest = nearestAbove((folder) => this.at(folder));
  private readonly nearestWithModules = nearestAbove((folder) =>
    this.store.isFolder(`${folder}/node_modules`) ? folder : undefined,
  );
  private siblings: Map<string, Package> | undefined;

  constructor(
    private readonly store: FileStore,
    private readonly roots: readonly string[],
  ) {}

  /** The package that a file belongs to. */
  owning(file: string): Package | undefined {
    return this.nearest(folderOf(file));
  }

  /** A package whose source is in the same repository. */
  sibling(name: string): Package | undefined {
    if (!this.siblings) {
      this.siblings = new Map();
      for (const root of this.roots) this.collect(this.repositoryOf(root), 0, this.siblings);
    }
    return this.siblings.get(name);
  }

  installed(name: string, file: string): Package | undefined {
    const folder = this.nearestWithModules(folderOf(file));
    if (folder === undefined) return undefined;
    const found = this.at(`${folder}/node_modules/${name}`);
    return found ?? (folderOf(folder) === folder ? undefined : this.installed(name, folder));
  }

  /** The version range that the nearest package asks for, with pnpm's `catalog:` looked up. */
  declaredRange(name: string, file: string): string | undefined {
    for (const { manifest, folder } of this.above(file)) {
      for (const section of ['dependencies', 'devDependencies', 'peerDependencies']) {
        const range = (manifest[section] as Record<string, unknown> | undefined)?.[name];
        if (typeof range !== 'string') continue;
        return range.startsWith('catalog:') ? (this.catalogRange(name, folder) ?? range) : range;
      }
    }
    return undefined;
  }

  private above(file: string): Package[] {
    const owner = this.owning(file);
    if (!owner) return [];
    return folderOf(owner.folder) === owner.folder ? [owner] : [owner, ...this.above(owner.folder)];
  }

  private at(folder: string): Package | undefined {
    if (!this.byFolder.has(folder)) {
      const manifest = this.store.json(`${folder}/package.json`);
      const text = (key: string): string | undefined =>
        typeof manifest?.[key] === 'string' ? manifest[key] : undefined;
      this.byFolder.set(
        folder,
        manifest && { folder, manifest, name: text('name'), version: text('version') },
      );
    }
    return this.byFolder.get(folder);
  }

  /** A root may be one package of a monorepo, whose other packages it imports. */
  private repositoryOf(root: string): string {
    let repository = root;
    for (const folder of foldersUpFrom(root)) {
      if (this.at(folder)) repository = folder;
      if (this.store.isFolder(`${folder}/.git`)) break;
    }
    return repository;
  }

  private collect(folder: string, depth: number, found: Map<string, Package>): void {
    const here = this.at(folder);
    if (here?.name && !found.has(here.name)) found.set(here.name, here);
    if (depth === MAX_PACKAGE_DEPTH) return;
    for (const entry of this.store.layout.entriesOf(folder)) {
      const isLeaf = /^(?:\..*|node_modules|dist|build)$/.test(entry.name);
      if (!entry.isDirectory() || isLeaf || (here && depth > 0 && entry.name === 'src')) continue;
      this.collect(`${folder}/${entry.name}`, depth + 1, found);
    }
  }

  private catalogRange(name: string, start: string): string | undefined {
    for (const folder of foldersUpFrom(start)) {
      const file = `${folder}/pnpm-workspace.yaml`;
      if (!this.store.isFile(file)) continue;
      const entries = (this.store.text(file) ?? '').matchAll(/^\s+['"]?([^\s'"]+)['"]?:\s*(.+)$/gm);
      return [...entries].find((entry) => entry[1] === name)?.[2]?.replace(/['"]/g, '');
    }
    return undefined;
  }
}
