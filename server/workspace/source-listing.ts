import type fs from 'node:fs';
import picomatch from 'picomatch';
import { realPathOf, statOf } from './disk';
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
  private listed: readonly string[] | undefined;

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
    if (!this.listed) {
      const found = new Set<string>();
      const walked = this.roots.flatMap((root) => realPathOf(root) ?? []);
      for (const root of this.roots) this.walk(root, root, found, walked);
      this.listed = [...found].filter((file) => !isCompiledTwin(file, found)).sort();
    }
    return this.listed;
  }

  forget(): void {
    this.listed = undefined;
  }

  /** Whether a file or folder that came or went is, or may hold, a source file. */
  mayChangeWith(file: string): boolean {
    const root = this.rootOf(file);
    if (root === undefined) return this.roots.some((inner) => isInside(file, inner));
    if (this.listed?.some((listed) => isInside(file, listed))) return true;
    const parts = relativeTo(root, file).split('/');
    const isLeftOut = parts.some(
      (part, depth) =>
        NEVER_SOURCE.test(part) ||
        isBuildOutput(root, [root, ...parts.slice(0, depth)].join('/'), part),
    );
    return !isLeftOut && (isSource(file) || statOf(file)?.isDirectory() === true);
  }

  rootOf(file: string): string | undefined {
    return this.innermostFirst.find((root) => isInside(root, file));
  }

  /** Judged below the root, so a project that lives in a `test` folder is no test itself. */
  isTest(file: string): boolean {
    const root = this.rootOf(file);
    return root !== undefined && TEST_PATH.test(file.slice(root.length));
  }

  private walk(root: string, folder: string, found: Set<string>, walked: string[]): void {
    const prefix = folder.endsWith('/') ? folder : `${folder}/`;
    for (const entry of this.layout.entriesOf(folder)) {
      const file = prefix + entry.name;
      if (NEVER_SOURCE.test(entry.name) || this.isExcluded(file.slice(root.length + 1))) continue;
      const stats = entry.isSymbolicLink() ? followLink(file, walked) : entry;
      if (stats?.isDirectory()) {
        if (!isBuildOutput(root, folder, entry.name)) this.walk(root, file, found, walked);
      } else if (stats && isSource(entry.name)) {
        found.add(file);
      }
    }
  }
}

function isSource(file: string): boolean {
  return SOURCE_FILE.test(file) && !GENERATED_FILE.test(file);
}

/** Only beside a project's manifest. Deeper down, `build` or `out` is as likely to be a feature. */
function isBuildOutput(root: string, folder: string, name: string): boolean {
  return (
    BUILD_OUTPUT.test(name) &&
    (folder === root ||
      ['package', 'tsconfig'].some((manifest) => statOf(`${folder}/${manifest}.json`)))
  );
}

/** A link to something that is walked anyway would list it twice, or forever. */
function followLink(link: string, walked: string[]): fs.Stats | undefined {
  const target = realPathOf(link);
  if (!target || walked.some((seen) => isInside(seen, target) || isInside(target, seen))) {
    return undefined;
  }
  walked.push(target);
  return statOf(target);
}

function isCompiledTwin(file: string, files: ReadonlySet<string>): boolean {
  return file.endsWith('js') && files.has(file.replace(/js$/, 'ts'));
}
