import { ts } from 'ts-morph';
import type { FileStore } from './file-store';
import { folderOf, foldersUpFrom } from './paths';

/** The tsconfig options that apply to a file. A missing base or a bad option is passed over. */
export class CompilerOptions {
  private readonly byFolder = new Map<string, string | undefined>();
  private readonly byConfig = new Map<string, ts.CompilerOptions>();

  constructor(private readonly store: FileStore) {}

  forFile(file: string): ts.CompilerOptions {
    const config = this.configFor(file);
    return config ? this.read(config) : {};
  }

  configFor(file: string): string | undefined {
    const folder = folderOf(file);
    if (!this.byFolder.has(folder)) this.byFolder.set(folder, this.nearestConfig(folder));
    return this.byFolder.get(folder);
  }

  private nearestConfig(start: string): string | undefined {
    for (const folder of foldersUpFrom(start)) {
      for (const name of ['tsconfig.json', 'tsconfig.base.json', 'jsconfig.json']) {
        if (this.store.isFile(`${folder}/${name}`)) return `${folder}/${name}`;
      }
    }
    return undefined;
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
    const json = this.store.json(config) ?? {};
    const parsed = ts.parseJsonConfigFileContent(json, host, folderOf(config), undefined, config);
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
