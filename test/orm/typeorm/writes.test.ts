import fs from 'node:fs';
import { ts } from 'ts-morph';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createAnalysis } from '../../../server/analysis/create-analysis';
import { createDatabase } from '../../support/postgres';
import { installProject, LINES, program, runMain } from './real-typeorm';

const MODULES = ['saves', 'unwritten', 'trees', 'counts'];
const written = program('writes');

/** TypeORM 0.2 takes relations as a list. Only what a function's `return` sends is logged. */
function filesFor(line) {
  const files = { ...written };
  if (line === '0.2')
    files['relations.ts'] = files['relations.ts'].replace(/\{ (\w+): true \}/g, "['$1']");
  for (const module of MODULES)
    files[`${module}.ts`] = files[`${module}.ts`].replace(
      /^ {2}return /gm,
      '  startLog(); return ',
    );
  return files;
}

/** Each exported function, with a cursor on the end of its `return`, and the switches that its comment turns off. */
function functionsIn(module) {
  const text = filesFor()[`${module}.ts`];
  const source = ts.createSourceFile('module.ts', text, ts.ScriptTarget.Latest, true);
  return source.statements.filter(ts.isFunctionDeclaration).map((node) => {
    const { expression } = node.body.statements.at(-1);
    const { line, character } = source.getLineAndCharacterOfPosition(expression.end - 1);
    const off = /Off: (.*) \*\//.exec(node.getFullText())?.[1].split(', ') ?? [];
    return { name: node.name.text, module, off, line: line + 1, column: character + 1 };
  });
}

/** What TypeORM writes into the SQL itself depends on the rows: keys, and a tree's bounds and paths. */
const withoutRowValues = (sql) => sql.replace(/'[\d.]+'|-?\$?\b\d+\b/g, 'n');

describe.each(Object.keys(LINES))(
  'on TypeORM %s, the SQL is what the application sends',
  (line) => {
    // TypeORM 1.0 has no relation counts.
    const modules = MODULES.filter((module) => line !== '1.x' || module !== 'counts');
    let root, analysis, logged;
    beforeAll(async () => {
      root = installProject(LINES[line], filesFor(line));
      const { url } = await createDatabase('CREATE EXTENSION "uuid-ossp"');
      logged = await runMain(root, 'main', url, ...modules);
      analysis = createAnalysis({ roots: [root], trusted: false });
    });
    afterAll(() => fs.rmSync(root, { recursive: true, force: true }));

    test.each(modules.flatMap(functionsIn))('$name', async ({ name, module, off, ...point }) => {
      const cursor = { file: `${root}/${module}.ts`, ...point };
      const switches = Object.fromEntries(off.map((each) => [each, false]));
      const query = await analysis.queryAt(cursor, { switches });
      expect(query.problems).toEqual([]);
      expect(query.switches.map((each) => each.name)).toEqual(expect.arrayContaining(off));
      expect(query.statements.map(({ sql }) => withoutRowValues(sql))).toEqual(
        logged[name].map(({ sql }) => withoutRowValues(sql)),
      );
      if (name.startsWith('nested')) return;
      query.statements.forEach(({ parameters }, position) => {
        const real = logged[name][position].parameters;
        const known = parameters.map((each, index) =>
          each.kind === 'known' ? each.value : real[index],
        );
        expect(known.slice(0, real.length)).toEqual(real);
      });
    });
  },
);
