import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createAnalysis } from '../../../../server/analysis/create-analysis';
import { fixture } from '../../../support/fixture';
import { createDatabase } from '../../../support/postgres';
import { installProject, runMain } from '../real-typeorm';
import { inspectInSandbox } from './advice';

const MODULES = path.resolve(import.meta.dirname, '../../../../node_modules');
const read = (name) => fs.readFileSync(`${import.meta.dirname}/programs/${name}`, 'utf8');
const messages = (problems) => problems.map(({ message }) => message);

/** Each exported function, with a cursor on the end of its last line. */
function functionsIn(text) {
  return [...text.matchAll(/^export function (\w+)[^]*?(?=\);\n\})/gm)].map((match) => {
    const lines = text.slice(0, match.index + match[0].length).split('\n');
    return { name: match[1], line: lines.length, column: lines.at(-1).length + 1 };
  });
}

describe.each([
  ['typeorm-plus-0.0', read('queries.ts')],
  ['typeorm-plus', read('queries.ts').split('// Only on 0.0')[0]],
])('with %s under the alias typeorm, the SQL is what the application sends', (name, queries) => {
  let root, analysis, logged;
  beforeAll(async () => {
    const files = { 'entities.ts': read('entities.ts'), 'main.ts': read('main.ts') };
    root = installProject(name, { ...files, 'queries.ts': queries });
    logged = await runMain(root, 'main', (await createDatabase()).url);
    analysis = createAnalysis({ roots: [root], trusted: true });
  });
  afterAll(() => fs.rmSync(root, { recursive: true, force: true }));

  test.each(functionsIn(queries))('$name', async ({ name, ...point }) => {
    const query = await analysis.queryAt({ file: `${root}/queries.ts`, ...point });
    expect(query.problems).toEqual([]);
    expect(query.library).toMatchObject({ name: 'typeorm-plus', origin: 'project' });
    const asSent = query.statements.map(({ sql, parameters }, position) => ({
      sql,
      parameters: parameters.map((parameter, index) =>
        parameter.kind === 'known' ? parameter.value : logged[name][position].parameters[index],
      ),
    }));
    expect(asSent).toEqual(logged[name]);
  });
});

/** A project that imports typeorm-plus by its name. `installed` is a folder of our node_modules. */
function project(call, { installed, trusted = true } = {}) {
  const made = fixture(
    `import { Repository } from 'typeorm-plus';
    import { Book } from './entities';
    export const run = (books: Repository<Book>, title?: string) => books.${call};
    //- package.json
    { "dependencies": { "typeorm-plus": "*" } }
    //- entities.ts
    ${read('entities.ts').replace("'typeorm'", "'typeorm-plus'")}`,
    { trusted },
  );
  if (!installed) return made;
  fs.mkdirSync(`${made.root}/node_modules`);
  fs.symlinkSync(`${MODULES}/${installed}`, `${made.root}/node_modules/typeorm-plus`, 'junction');
  return made;
}

function queryOf(call, options) {
  const { analysis, cursor } = project(call, options);
  return analysis.queryAt(cursor);
}

describe.each([
  ['not installed', {}],
  ['not trusted', { installed: 'typeorm-plus', trusted: false }],
])('where it is %s', (_, options) => {
  test('entities are indexed', async () => {
    const { schemas, problems } = await project('$0find()', options).analysis.graph();
    expect(problems).toEqual([]);
    expect(schemas[0].tables.map(({ name }) => name)).toEqual(['author', 'book']);
    expect(schemas[0]).toMatchObject({
      importPath: 'typeorm-plus',
      library: { origin: 'bundled' },
    });
  });

  test.each([
    [`createQueryBuilder().paginate(1, 5).$0getMany()`, 'paginate()'],
    [`createQueryBuilder().when(title, () => {}).$0getMany()`, 'when()'],
    [`$0find({ current: 1, size: 5 })`, 'The `current` option'],
    [`$0find({ scope: 'long' })`, 'The `scope` option'],
    [`$0find()`, 'The scope of Book'],
  ])('%s says what it lacks', async (call, lacking) => {
    const { complete, statements, problems } = await queryOf(call, options);
    expect([complete, statements.length]).toEqual([false, 1]);
    expect(problems[0]).toMatchObject({
      kind: 'unresolved',
      message: `${lacking} is left out: it needs typeorm-plus itself. Install it and trust the workspace.`,
    });
  });

  test('soft delete is shown, with a note', async () => {
    const { complete, notes } = await queryOf('$0softDelete(1)', options);
    expect(complete).toBe(true);
    expect(messages(notes)).toEqual([expect.stringContaining('typeorm-plus is not loaded')]);
  });
});

test('0.1 has no scopes, and its queries say so', async () => {
  const options = { installed: 'typeorm-plus' };
  expect(messages((await queryOf('$0find()', options)).notes)).toEqual([
    'typeorm-plus 0.1.2 has no scopes, so the static `scope` of Book has no effect.',
  ]);
  const { problems } = await queryOf(`createQueryBuilder().setScope('long').$0getMany()`, options);
  expect(problems[0].message).toContain('setScope() does not exist on this object in typeorm-plus');
});

test('a scope that cannot be read leaves its query incomplete', async () => {
  const options = { installed: 'typeorm-plus-0.0' };
  expect((await queryOf(`$0find({ scope: 'unreadable' })`, options)).complete).toBe(false);
});

test('where 0.0 loses a parameter to a scope, the query says so', async () => {
  const { problems } = await queryOf('$0find({ title })', { installed: 'typeorm-plus-0.0' });
  expect(messages(problems)).toEqual([expect.stringContaining('loses a parameter')]);
});

test('the condition of when() is a switch', async () => {
  const { analysis, cursor } = project(
    `createQueryBuilder().when(title, (query) => query.where({ title })).$0getMany()`,
    { installed: 'typeorm-plus' },
  );
  expect((await analysis.queryAt(cursor)).switches).toMatchObject([{ name: 'title', on: true }]);
  const off = await analysis.queryAt(cursor, { switches: { title: false } });
  expect(off.statements[0].sql).not.toContain('$1');
});

test('on TypeORM itself, `size` is a column like any other', async () => {
  const { analysis, cursor } = fixture(`
    import { Column, Entity, PrimaryColumn, Repository } from 'typeorm';
    @Entity() class Shoe { @PrimaryColumn() id: number; @Column() size: number; }
    export const run = (shoes: Repository<Shoe>, size: number) => shoes.$0find({ size });
    //- package.json
    { "dependencies": { "typeorm": "^0.2.45" } }`);
  const [{ parameters }] = (await analysis.queryAt(cursor)).statements;
  expect(parameters).toMatchObject([{ kind: 'unknown', name: 'size' }]);
});

test('from source to a plan and advice', async () => {
  const made = project(
    `createQueryBuilder('book').where('book.title = :title', { title }).paginate(1, 10).$0getMany()`,
    {
      installed: 'typeorm-plus-0.0',
    },
  );
  const { query, advice } = await inspectInSandbox(made);
  expect(query.statements[0].sql).toMatch(/"title" = \$\d AND .*"listed" = \$\d.* LIMIT 10$/);
  const [{ index }] = advice.suggestions;
  expect([index.table, index.keys[0].column]).toEqual(['book', 'title']);
});
