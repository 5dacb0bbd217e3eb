import fs from 'node:fs';
import picomatch from 'picomatch';
import { statOf } from './file-store';
import { isInside, relativeTo, resolvePath } from './paths';

const SOURCE_FILE = /\.(?:[cm]?[jt]s|tsx)$/;
const GENERATED_FILE = /\.(?:d\.[cm]?ts|min\.js)$/;
const NEVER_SOURCE = /^(?:\..*|node_modules|bower_components)$/;
const BUILD_OUTPUT = /^(?:dist|dist-.*|build|built|out|out-tsc|coverage)$/;
const TEST_PATH =
  /(?:^|\/)(?:tests?|e2e|spec|__\w+__|(?:test-)?fixtures|test-\w+)\/|[.-](?:spec|test)\.\w+$/;

/** The source files under the roots: no dependencies, no build output, no excluded files. */
export class SourceListing {
  private readonly isExcluded: (relative: string) => boolean;
  private listed: readonly string[] | undefined;

  constructor(
    readonly roots: readonly string[],
    exclude: readonly string[],
  ) {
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

  rootOf(file: string): string | undefined {
    const holding = this.roots.filter((root) => isInside(root, file));
    return holding.sort((left, right) => right.length - left.length)[0];
  }

  /** Judged below the root, so a project that lives in a `test` folder is no test itself. */
  isTest(file: string): boolean {
    const root = this.rootOf(file);
    return root !== undefined && TEST_PATH.test(relativeTo(root, file));
  }

  private walk(root: string, folder: string, found: Set<string>, walked: string[]): void {
    const entries = readFolder(folder);
    const isProject = entries.some(({ name }) => /^(?:package|tsconfig)\.json$/.test(name));
    for (const entry of entries) {
      const file = `${folder.replace(/\/$/, '')}/${entry.name}`;
      if (NEVER_SOURCE.test(entry.name) || this.isExcluded(file.slice(root.length + 1))) continue;
      const stats = entry.isSymbolicLink() ? followLink(file, walked) : entry;
      if (stats?.isDirectory()) {
        // Deeper down, `build` or `out` is as likely to be a feature's folder.
        const isOutput = BUILD_OUTPUT.test(entry.name) && (isProject || folder === root);
        if (!isOutput) this.walk(root, file, found, walked);
      } else if (stats && SOURCE_FILE.test(entry.name) && !GENERATED_FILE.test(entry.name)) {
        found.add(file);
      }
    }
  }
}

export function realPathOf(file: string): string | undefined {
  try {
    return resolvePath(fs.realpathSync(file));
  } catch {
    return undefined;
  }
}

export function readFolder(folder: string): fs.Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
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
