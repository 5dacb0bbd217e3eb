import fs from 'node:fs';
import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import { compileFunction } from 'node:vm';
import { ts } from 'ts-morph';
import { createAnalysis } from '../../server/analysis/create-analysis';
import { normalizePath } from '../../server/model/source';
import type { Library } from './library';
import { PRELUDE, type Program } from './programs';

export interface Outcome {
  readonly program: Program;
  /** `refused`: the real library or Postgres threw, so that there is nothing to compare. */
  readonly result: 'right' | 'admitted' | 'wrong' | 'refused';
  readonly detail?: unknown;
}

const PROGRAMS_IN_A_FILE = 10;
const require = createRequire(import.meta.url);

/** Runs each program on a real database, and compares what it sent with what the analysis says. */
export async function compare(
  library: Library,
  programs: readonly Program[],
  url: string,
): Promise<Outcome[]> {
  const root = normalizePath(fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'orm-lens-'))));
  fs.writeFileSync(`${root}/package.json`, JSON.stringify({ dependencies: library.dependencies }));
  for (const [name, text] of Object.entries(library.files))
    fs.writeFileSync(`${root}/${name}`, text);
  const analysis = createAnalysis({ roots: [root], trusted: false });
  const real = await connect(library, url);
  const outcomes: Outcome[] = [];
  try {
    for (let first = 0; first < programs.length; first += PROGRAMS_IN_A_FILE) {
      const batch = programs.slice(first, first + PROGRAMS_IN_A_FILE);
      const text = [library.imports, PRELUDE, ...batch.map(({ source }) => source)].join('\n');
      const file = `${root}/programs.ts`;
      await analysis.setBuffer(file, text);
      const classes = real.load(text);
      for (const [index, program] of batch.entries()) {
        const sent = await real.run(classes[`Program${first + index}`], program.input);
        const before = text.slice(0, text.indexOf(`/*query ${first + index}*/`) - 1).split('\n');
        const cursor = { file, line: before.length, column: before.at(-1)!.length + 1 };
        outcomes.push({
          program,
          ...(sent instanceof Error
            ? { result: 'refused', detail: sent.message }
            : judge(
                library,
                await answerFor(library, analysis, cursor, program.input),
                sent,
                program.input,
              )),
        });
      }
    }
    return outcomes;
  } finally {
    await real.close();
    fs.rmSync(root, { recursive: true, force: true });
  }
}

/** Sets what the answer lists as the input has it, as a user would, until it lists nothing new. */
async function answerFor(library: Library, analysis, cursor, input) {
  const choices = { switches: {}, values: {} };
  for (;;) {
    const query = await analysis.queryAt(cursor, choices);
    const flip = query.switches.find(
      ({ name, on }) =>
        !(name in choices.switches) && on !== (library.holds?.(name) ?? holds(name, input)),
    );
    const given = query.inputs.find(
      ({ name, role }) =>
        /choice|paging/.test(role) &&
        !(name in choices.values) &&
        valueOf(name, input) !== undefined,
    );
    if (flip) choices.switches[flip.name] = !flip.on;
    else if (given) choices.values[given.name] = valueOf(given.name, input);
    else return query;
  }
}

function judge(library: Library, query, sent, input): Omit<Outcome, 'program'> {
  if (!query.complete)
    return { result: 'admitted', detail: query.problems.map(({ message }) => message) };
  const said = query.statements.map(({ sql, parameters }) => ({
    sql,
    parameters: parameters.map((each) =>
      each.kind === 'known' ? each.value : (valueOf(each.name, input) ?? loadedKey(each.name)),
    ),
  }));
  const switches = query.switches.map(({ name, on }) => `${name}: ${on}`);
  const text = (statements) =>
    JSON.stringify(library.writesValues ? statements.map(withValues) : statements);
  return text(said) === text(sent)
    ? { result: 'right' }
    : { result: 'wrong', detail: { said, sent, switches } };
}

function withValues({ sql, parameters }): string {
  return sql.replace(/\$(\d+)/g, (_, number) => {
    const value = parameters[number - 1];
    return typeof value === 'string' ? `'${value}'` : String(value);
  });
}

/** Switches and parameters are named by their expressions, which are all about `input`. */
function valueOf(expression: string, input) {
  try {
    return compileFunction(`return ${expression}`, ['input'])(input);
  } catch {
    return undefined;
  }
}

/** The one row that a program can load. */
function loadedKey(name: string) {
  return name.endsWith('.id') ? 1 : undefined;
}

function holds(name: string, input): boolean {
  const [, call] = /^(.*) throws$/.exec(name) ?? [];
  return call
    ? call.startsWith('JSON.parse') && valueOf(call, input) === undefined
    : Boolean(valueOf(name, input));
}

/** Changes whatever it can find in what it is given. */
const MYSTERY = {
  change(value) {
    if (value.andWhere) value.andWhere(value.client ? { d: 99 } : '1 = 1');
    else if (value instanceof Map) MYSTERY.change(value.get(1));
    else if (value.nested) MYSTERY.change(value.nested[0]);
    else if (Array.isArray(value)) value.push('1 = 1');
    else value.d = 99;
  },
  repeat: (times, work) => Array.from({ length: times }, work),
  each: (works) => works.forEach((work) => work()),
};

export async function connect(library: Library, url: string) {
  const modules = { mystery: MYSTERY };
  const load = (source: string) => {
    const compilerOptions = {
      module: ts.ModuleKind.CommonJS,
      target: ts.ScriptTarget.ES2021,
      experimentalDecorators: true,
      esModuleInterop: true,
    };
    const exports = {};
    compileFunction(ts.transpileModule(source, { compilerOptions }).outputText, [
      'exports',
      'require',
    ])(exports, (name) => modules[name] ?? require(name));
    return exports as Record<string, any>;
  };
  let sent: unknown[] = [];
  const note = (sql: string, parameters: readonly unknown[] = []) =>
    /^(START|BEGIN|COMMIT|ROLLBACK)/i.test(sql) || sent.push({ sql, parameters });
  const connection = await library.connect(url, { modules, load, note });

  return {
    load,
    async run(Program, input) {
      await connection.query(
        'DELETE FROM item; INSERT INTO item (id) VALUES (1); ALTER SEQUENCE item_id_seq RESTART 2',
      );
      sent = [];
      const own = () => sent.slice(library.load && String(Program).includes(library.load) ? 1 : 0);
      return new Program(...connection.arguments())
        .run(structuredClone(input))
        .then(own, (error: Error) => error);
    },
    close: () => connection.close(),
  };
}
