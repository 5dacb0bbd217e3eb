import type { Disk, FileKind, FolderEntry } from './disk';
import { foldersUpFrom } from './paths';

interface Listing {
  readonly entries: readonly FolderEntry[];
  byLowerCaseName?: ReadonlyMap<string, FolderEntry>;
}

/** Which files and folders exist. Resolving an import tries many paths, and one listing answers for them all. */
export class Layout {
  private readonly kinds = new Map<string, 'file' | 'folder' | 'missing'>();
  private readonly listings = new Map<string, Listing>();

  constructor(readonly disk: Disk) {}

  kindOf(file: string): 'file' | 'folder' | 'missing' {
    let kind = this.kinds.get(file);
    if (!kind) {
      const entry = this.entryOf(file);
      this.kinds.set(file, (kind = entry ? (entry.isDirectory() ? 'folder' : 'file') : 'missing'));
    }
    return kind;
  }

  entriesOf(folder: string): readonly FolderEntry[] {
    return this.listingOf(folder).entries;
  }

  /** Whether something looked for it in vain. */
  wasMissing(file: string): boolean {
    return this.kinds.get(file) === 'missing';
  }

  /** For a file that came or went, and that nothing has asked about so far. */
  forgetAround(file: string): void {
    for (const folder of foldersUpFrom(file)) {
      this.kinds.delete(folder);
      this.listings.delete(folder);
    }
  }

  forget(): void {
    this.kinds.clear();
    this.listings.clear();
  }

  private listingOf(folder: string): Listing {
    let listing = this.listings.get(folder);
    if (!listing) this.listings.set(folder, (listing = { entries: this.disk.readFolder(folder) }));
    return listing;
  }

  private entryOf(file: string): FileKind | undefined {
    const slash = file.lastIndexOf('/');
    const folder = file.slice(0, slash);
    const name = file.slice(slash + 1);
    if (!folder.includes('/')) return this.disk.statOf(file);
    if (!this.listings.get(folder)?.entries.length && this.kindOf(folder) !== 'folder')
      return undefined;
    const listing = this.listingOf(folder);
    // A folder that cannot be listed may still let a known name through.
    if (!listing.entries.length) return this.disk.statOf(file);
    listing.byLowerCaseName ??= new Map(
      listing.entries.map((entry) => [entry.name.toLowerCase(), entry]),
    );
    const entry = listing.byLowerCaseName.get(name.toLowerCase());
    // Only the file system knows whether it minds the case of a name.
    return entry && (entry.name !== name || entry.isSymbolicLink())
      ? this.disk.statOf(file)
      : entry;
  }
}
