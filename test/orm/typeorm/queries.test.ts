import fs from 'node:fs';
import { ts } from 'ts-morph';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createAnalysis } from '../../../server/analysis/create-analysis';
import { createDatabase } from '../../support/postgres';
import { installProject, LINES, program, runMain } from './real-typeorm';

const files = program('blog');
const MODULES = {
  '0.2': ['builders', 'legacy'],
  '0.3': ['finds', 'builders'],
  '1.x': ['finds', 'builders'],
};

/** Each exported function of a module, with a cursor on the end of its last `return`. */
function functionsIn(module) {
  const source = ts.createSourceFile(
    'module.ts',
    files[`${module}.ts`],
    ts.ScriptTarget.Latest,
    true,
  );
  return source.statements.filter(ts.isFunctionDeclaration).map((node) => {
    const last = node.body.statements.at(-1);
    const returned = ts.isTryStatement(last) ? last.tryBlock.statements.at(-1) : last;
    const { line, character } = source.getLineAndCharacterOfPosition(returned.expression.end - 1);
    return { name: node.name.text, module, line: line + 1, column: character + 1 };
  });
}

/** Integer keys that TypeORM writes into the SQL depend on the rows, but their number must agree. */
const withoutKeys = (sql) => sql.replace(/IN \([\d, ]+\)/g, (list) => list.replace(/\d+/g, 'n'));

describe.each(Object.keys(LINES))(
  'on TypeORM %s, the SQL is what the application sends',
  (line) => {
    let root, analysis, logged;
    beforeAll(async () => {
      const unused = line === '0.2' ? 'finds.ts' : 'legacy.ts';
      root = installProject(LINES[line], { ...files, [unused]: '' });
      const { url } = await createDatabase('CREATE EXTENSION "uuid-ossp"');
      logged = await runMain(root, 'main', url, ...MODULES[line]);
      analysis = createAnalysis({ roots: [root], trusted: false });
    });
    afterAll(() => fs.rmSync(root, { recursive: true, force: true }));

    test.each(MODULES[line].flatMap(functionsIn))('$name', async ({ name, module, ...point }) => {
      const query = await analysis.queryAt({ file: `${root}/${module}.ts`, ...point });
      expect(query.problems).toEqual([]);
      expect(query.statements.map(({ sql }) => withoutKeys(sql))).toEqual(
        logged[name].map(({ sql }) => withoutKeys(sql)),
      );
      query.statements.forEach(({ parameters }, position) => {
        const real = logged[name][position].parameters;
        expect(
          parameters.map((parameter, index) =>
            parameter.kind === 'known' ? parameter.value : real[index],
          ),
        ).toEqual(real);
      });
    });
  },
);
