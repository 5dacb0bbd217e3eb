import fs from 'node:fs';
import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import ts from 'typescript';
import { onTestFinished } from 'vitest';
import { applyEdits } from '../../server/edits/text-edits';
import { createAnalysis } from '../../server/analysis/create-analysis';
import { normalizePath, type SourceChange } from '../../server/model/source';
import type { IndexDefinition, IndexKey } from '../../server/model/suggestion';

export function indexOn(
  table: string,
  name: string,
  keys: (string | IndexKey)[],
  rest?: Partial<IndexDefinition>,
): IndexDefinition {
  const indexKeys = keys.map((key) => (typeof key === 'string' ? { column: key } : key));
  return { name, schema: null, table, method: 'btree', keys: indexKeys, ...rest };
}

/** A project on disk, with one of our own packages installed under the library's name. */
export function createProject(files: Record<string, string>, installed = 'typeorm') {
  const root = normalizePath(fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'orm-lens-'))));
  onTestFinished(() => fs.rmSync(root, { recursive: true, force: true }));
  const read = (file: string) => fs.readFileSync(path.resolve(root, file), 'utf8');
  const write = (file: string, text: string) => {
    fs.mkdirSync(path.dirname(path.resolve(root, file)), { recursive: true });
    fs.writeFileSync(path.resolve(root, file), text);
  };

  const library = installed.replace(/-0\.\d$/, '');
  const home = path.resolve('node_modules', installed);
  const { version } = JSON.parse(read(`${home}/package.json`));
  const compilerOptions = {
    strict: true,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  };
  write('package.json', JSON.stringify({ name: 'app', dependencies: { [library]: version } }));
  write('tsconfig.json', JSON.stringify({ compilerOptions }));
  for (const [file, text] of Object.entries(files)) write(file, text);
  fs.mkdirSync(`${root}/node_modules`);
  fs.symlinkSync(home, `${root}/node_modules/${library}`, 'junction');

  const analysis = createAnalysis({ roots: [root], trusted: false });
  async function save({ edits, newFiles = [] }: SourceChange) {
    const edited = new Set(edits.map(({ span }) => span.file));
    for (const file of edited) {
      const own = edits.filter(({ span }) => span.file === file);
      write(file, applyEdits(read(file), own));
    }
    for (const { file, text } of newFiles) write(file, text);
    await analysis.filesChanged([...edited, ...newFiles.map(({ file }) => file)]);
  }

  return {
    root,
    analysis,
    read,
    save,
    require: createRequire(`${root}/package.json`),

    async apply(index: IndexDefinition, as: 'decorator' | 'migration' = 'decorator') {
      const [schema] = (await analysis.graph()).schemas;
      const change = await analysis.applyIndex({ schemaId: schema!.id, index, as });
      await save(change);
      return change;
    },

    /** Type-checks src/ and writes build/. Gives the errors. */
    compile() {
      const program = ts.createProgram(ts.sys.readDirectory(`${root}/src`, ['.ts']), {
        ...compilerOptions,
        target: ts.ScriptTarget.ES2021,
        module: ts.ModuleKind.Node16,
        rootDir: `${root}/src`,
        outDir: `${root}/build`,
        skipLibCheck: true,
      });
      program.emit();
      return ts
        .getPreEmitDiagnostics(program)
        .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'));
    },
  };
}
