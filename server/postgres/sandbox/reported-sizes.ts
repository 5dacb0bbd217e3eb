/* Runs in the sandbox's process. */

/** The parts of Emscripten's in-memory file system that are used here. */
export interface MemoryFileSystem {
  analyzePath(path: string): { readonly object?: FileNode | null };
  writeFile(path: string, contents: Uint8Array): void;
  readFile(path: string): Uint8Array;
  readdir(path: string): string[];
}

interface FileNode {
  readonly node_ops: { getattr: (node: FileNode) => { size: number } };
  readonly stream_ops: {
    llseek: (stream: { readonly node: FileNode }, offset: number, whence: number) => number;
  };
}

const DATA_FOLDER = '/pglite/data';
const PAGE_BYTES = 8_192;
/** Postgres keeps a relation in files of 1 GB: `16384`, `16384.1` and so on. */
const SEGMENT_PAGES = 2 ** 30 / PAGE_BYTES;
const SEEK_END = 2;

/**
 * Has files report sizes that they do not have. Nothing is allocated, in memory or on a disk. A read
 * beyond what a file really holds fails, so a scan ends at once with an error.
 */
export class ReportedSizes {
  /** While it is set, each file has its real size. */
  isSuspended = false;
  private readonly bytes = new WeakMap<FileNode, number>();

  constructor(private readonly files: MemoryFileSystem) {
    // All files share these two tables of operations.
    const { node_ops: nodes, stream_ops: streams } = this.nodeAt(`${DATA_FOLDER}/PG_VERSION`);
    const [{ getattr }, { llseek }] = [nodes, streams];
    const reported = (node: FileNode): number | undefined =>
      this.isSuspended ? undefined : this.bytes.get(node);
    nodes.getattr = (node) => {
      const attributes = getattr(node);
      return { ...attributes, size: reported(node) ?? attributes.size };
    };
    streams.llseek = (stream, offset, whence) => {
      const size = whence === SEEK_END ? reported(stream.node) : undefined;
      return size === undefined ? llseek(stream, offset, whence) : size + offset;
    };
  }

  /** `file` is a relation's, as `pg_relation_filepath` gives it. */
  report(file: string, pages: number): void {
    for (let segment = 0; ; segment++) {
      const path = `${DATA_FOLDER}/${file}${segment > 0 ? `.${segment}` : ''}`;
      const left = Math.max(0, pages - segment * SEGMENT_PAGES);
      if (left === 0 && !this.files.analyzePath(path).object) return;
      this.bytes.set(this.nodeAt(path), Math.min(left, SEGMENT_PAGES) * PAGE_BYTES);
    }
  }

  private nodeAt(path: string): FileNode {
    const { object } = this.files.analyzePath(path);
    if (object) return object;
    this.files.writeFile(path, new Uint8Array());
    return this.nodeAt(path);
  }
}
