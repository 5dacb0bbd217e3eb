import { execFile } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import { ts } from 'ts-morph';

export const LINES = { '0.2': 'typeorm-0.2', '0.3': 'typeorm-0.3', '1.x': 'typeorm' };

const MODULES = path.resolve(import.meta.dirname, '../../../node_modules');

/** A project in a new folder, with a line of TypeORM installed. `files` maps paths to texts. */
export function installProject(packageName, files) {
  const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'orm-lens-real-')));
  for (const [name, text] of Object.entries({ 'package.json': '{}', ...files })) {
    fs.mkdirSync(path.dirname(`${root}/${name}`), { recursive: true });
    fs.writeFileSync(`${root}/${name}`, text);
  }
  compile(root, Object.keys(files));
  fs.mkdirSync(`${root}/node_modules`);
  fs.symlinkSync(`${MODULES}/${packageName}`, `${root}/node_modules/typeorm`, 'junction');
  return root;
}

/** The files of a folder under programs/. */
export function program(name) {
  const folder = `${import.meta.dirname}/programs/${name}`;
  return Object.fromEntries(
    fs.readdirSync(folder).map((file) => [file, fs.readFileSync(`${folder}/${file}`, 'utf8')]),
  );
}

/** Runs a compiled module's `main` in a process of its own, since TypeORM keeps global state. */
export async function runMain(root, module, ...args) {
  const script = `require(process.argv[1]).main(...process.argv.slice(2)).then((result) => console.log(JSON.stringify(result ?? null)))`;
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ['-e', script, `${root}/dist/${module}.js`, ...args],
    { maxBuffer: 1 << 26 },
  );
  return JSON.parse(stdout);
}

/** With the real compiler, whose `design:type` is part of what is being compared. */
function compile(root, names) {
  const sources = names.filter((name) => name.endsWith('.ts')).map((name) => `${root}/${name}`);
  const options = {
    module: ts.ModuleKind.CommonJS,
    target: ts.ScriptTarget.ES2021,
    lib: ['lib.es2021.d.ts'],
    types: [],
    strict: false,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    rootDir: root,
    outDir: `${root}/dist`,
  };
  const host = {
    ...ts.createCompilerHost(options),
    getDefaultLibLocation: () => `${MODULES}/typescript/lib`,
  };
  ts.createProgram(sources, options, host).emit();
}
