import { ts } from 'ts-morph';
import type { FileStore } from './file-store';
import { folderOf, nearestAbove } from './paths';

const CONFIG_NAMES = ['tsconfig.json', 'tsconfig.base.json', 'jsconfig.json'];

/** The tsconfig options that apply to a file. A missing base or a bad option is passed over. */
export class CompilerOptions {
  private readonly nearestConfig = nearestAbove((folder) =>
    CONFIG_NAMES.map((name) => `${folder}/${name}`).find((file) => this.store.isFile(file)),
  );
  /** The packages of a monorepo all extend one base, which may map hundreds of paths. */
  private readonly bases = new Map<string, ts.ExtendedConfigCacheEntry>();
  private readonly byConfig = new Map<string, ts.CompilerOptions>();

  constructor(private readonly store: FileStore) {}

  forFile(file: string): ts.CompilerOptions {
    const config = this.configFor(file);
    return config ? this.read(config) : {};
  }

  configFor(file: string): string | undefined {
    return this.nearestConfig(folderOf(file));
  }

  private read(config: string): ts.CompilerOptions {
    const known = this.byConfig.get(config);
    if (known) return known;
    this.byConfig.set(config, {});
    const host: ts.ParseConfigHost = {
      useCaseSensitiveFileNames: true,
      readDirectory: () => [],
      fileExists: (file) => this.store.isFile(file),
      readFile: (file) => this.store.text(file),
    };
    // Which files it takes in is not needed, and costs more to work out than all the rest.
    const json = { ...this.store.json(config), files: [], include: [], exclude: [] };
    const parsed = ts.parseJsonConfigFileContent(
      json,
      host,
      folderOf(config),
      undefined,
      config,
      [],
      [],
      this.bases,
    );
    // A solution-style tsconfig.json leaves the real options to tsconfig.app.json and its kin.
    const [beside] = (parsed.projectReferences ?? [])
      .map((reference) => ts.resolveProjectReferencePath(reference))
      .filter(
        (file) =>
          folderOf(file) === folderOf(config) &&
          !/spec|test|node/.test(file.slice(folderOf(file).length)),
      );
    const options = { ...parsed.options, ...(beside && this.read(beside)) };
    this.byConfig.set(config, options);
    return options;
  }
}
