import picomatch from 'picomatch';
import { type FileKind, realPathOf } from './disk';
import type { Layout } from './layout';
import { isInside, relativeTo } from './paths';

const SOURCE_FILE = /\.(?:[cm]?[jt]s|tsx)$/;
const GENERATED_FILE = /\.(?:d\.[cm]?ts|min\.js)$/;
const NEVER_SOURCE = /^(?:\..*|node_modules|bower_components)$/;
const BUILD_OUTPUT = /^(?:dist|dist-.*|build|built|out|out-tsc|coverage)$/;
const TEST_PATH =
  /(?:^|\/)(?:tests?|e2e|spec|__\w+__|(?:test-)?fixtures|test-\w+)\/|[.-](?:spec|test)\.\w+$/;

/** The source files under the roots: no dependencies, no build output, no excluded files. */
export class SourceListing {
  private readonly isExcluded: (relative: string) => boolean;
  private readonly innermostFirst: readonly string[];
  private listed:
    { readonly sorted: readonly string[]; readonly all: ReadonlySet<string> } | undefined;
  /** The roots and the links that were followed, by their real paths. */
  private readonly walked = new Map<string, string>();

  constructor(
    private readonly layout: Layout,
    readonly roots: readonly string[],
    exclude: readonly string[],
  ) {
    this.innermostFirst = roots.toSorted((left, right) => right.length - left.length);
    this.isExcluded = exclude.length ? picomatch([...exclude], { dot: true }) : () => false;
  }

  /** Sorted, so that results do not depend on the file system's order. */
  files(): readonly string[] {
    return this.list().sorted;
  }

  has(file: string): boolean {
    return this.list().all.has(file);
  }

  /** The path under which a file is listed, where a link or another letter case leads to it too. */
  listedPathOf(file: string): string {
    const { all } = this.list();
    const real = all.has(file) ? undefined : realPathOf(file);
    const paths = [...this.walked].flatMap(([target, listed]) =>
      real !== undefined && isInside(target, real) ? listed + real.slice(target.length) : [],
    );
    return paths.find((candidate) => all.has(candidate)) ?? file;
  }

  forget(): void {
    this.listed = undefined;
  }

  /** Whether a file or folder that came or went is, or may hold, a source file. */
  mayChangeWith(file: string): boolean {
    const root = this.rootOf(file);
    if (root === undefined) return this.roots.some((inner) => isInside(file, inner));
    if (this.listed?.sorted.some((listed) => isInside(file, listed))) return true;
    const parts = relativeTo(root, file).split('/');
    const isLeftOut = parts.some(
      (part, depth) =>
        NEVER_SOURCE.test(part) ||
        this.isBuildOutput(root, [root, ...parts.slice(0, depth)].join('/'), part),
    );
    return !isLeftOut && (isSource(file) || this.layout.disk.statOf(file)?.isDirectory() === true);
  }

  rootOf(file: string): string | undefined {
    return this.innermostFirst.find((root) => isInside(root, file));
  }

  /** Judged below the root, so a project that lives in a `test` folder is no test itself. */
  isTest(file: string): boolean {
    const root = this.rootOf(file);
    return root !== undefined && TEST_PATH.test(file.slice(root.length));
  }

  private list(): NonNullable<SourceListing['listed']> {
    if (this.listed) return this.listed;
    this.walked.clear();
    for (const root of this.roots) this.walked.set(realPathOf(root) ?? root, root);
    const all = new Set<string>();
    for (const root of this.roots) this.walk(root, root, all);
    return (this.listed = {
      all,
      sorted: [...all].filter((file) => !isCompiledTwin(file, all)).sort(),
    });
  }

  private walk(root: string, folder: string, found: Set<string>): void {
    const prefix = folder.endsWith('/') ? folder : `${folder}/`;
    for (const entry of this.layout.entriesOf(folder)) {
      const file = prefix + entry.name;
      if (NEVER_SOURCE.test(entry.name) || this.isExcluded(file.slice(root.length + 1))) continue;
      const stats = entry.isSymbolicLink() ? this.followLink(file) : entry;
      if (stats?.isDirectory()) {
        if (!this.isBuildOutput(root, folder, entry.name)) this.walk(root, file, found);
      } else if (stats && isSource(entry.name)) {
        found.add(file);
      }
    }
  }

  /** A link to something that is walked anyway would list it twice, or forever. */
  private followLink(link: string): FileKind | undefined {
    const target = realPathOf(link);
    const overlaps = (seen: string): boolean =>
      !target || isInside(seen, target) || isInside(target, seen);
    if (!target || [...this.walked.keys()].some(overlaps)) return undefined;
    this.walked.set(target, link);
    return this.layout.disk.statOf(target);
  }

  /** Only beside a project's manifest. Deeper down, `build` or `out` is as likely to be a feature. */
  private isBuildOutput(root: string, folder: string, name: string): boolean {
    const has = (manifest: string): unknown =>
      this.layout.disk.statOf(`${folder}/${manifest}.json`);
    return BUILD_OUTPUT.test(name) && (folder === root || ['package', 'tsconfig'].some(has));
  }
}

function isSource(file: string): boolean {
  return SOURCE_FILE.test(file) && !GENERATED_FILE.test(file);
}

function isCompiledTwin(file: string, files: ReadonlySet<string>): boolean {
  return file.endsWith('js') && files.has(file.replace(/js$/, 'ts'));
}
