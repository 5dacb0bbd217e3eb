import fs from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createAnalysis } from '../../server/analysis/create-analysis';
import { IMPORTS, SHOP } from '../analysis/shop';
import { fixture } from '../support/fixture';
import { program } from '../orm/typeorm/real-typeorm';

test("the workspace's code is never run, by any way out of the evaluator", async () => {
  const payload = `process.getBuiltinModule?.('fs').writeFileSync(process.env.ORM_LENS_WITNESS, ''); globalThis.wasRun = true`;
  const escapes = [
    'eval(payload)',
    'new Function(payload)()',
    '(() => 1).constructor(payload)()',
    '"".constructor.constructor(payload)()',
    '[].map.constructor(payload)()',
    'orders.constructor.constructor(payload)()',
    'orders.metadata.target.constructor(payload)()',
    'orders.metadata.columns[0].constructor.constructor(payload)()',
    'orders.createQueryBuilder().__proto__.constructor.constructor(payload)()',
    'orders.manager.connection.driver.connect()',
    'orders.manager.connection.setOptions({ entities: [__dirname + "/loaded.js"] }).buildMetadatas()',
    'require("./loaded.js")',
    '({}).__proto__.wasRun = true',
    'orders.createQueryBuilder().setParameters(JSON.parse(`{"__proto__":{"wasRun":true}}`))',
  ];
  const { analysis, cursor, root } = fixture(`${IMPORTS}
    const payload = ${JSON.stringify(payload)};
    new DataSource({ type: 'postgres', entities: [__dirname + '/*.js'], subscribers: [__dirname + '/loaded.js'] });
    export function run(orders: Repository<Order>) { ${escapes.join(';\n')}; return orders.fi$0nd(); }
    ${SHOP}
    //- loaded.js
    ${payload}
    //- node_modules/typeorm/package.json
    { "name": "typeorm", "version": "0.3.1" }
    //- node_modules/typeorm/index.js
    ${payload}`);
  process.env.ORM_LENS_WITNESS = `${root}/witness`;
  const query = await analysis.queryAt(cursor);
  await analysis.findings();
  expect(query).toMatchObject({ complete: true, library: { origin: 'bundled' } });
  expect([globalThis.wasRun, {}.wasRun, fs.existsSync(`${root}/witness`)]).toEqual([
    undefined,
    undefined,
    false,
  ]);
});

test("in a trusted workspace the project's own TypeORM is used, and a broken one is reported", async () => {
  const { root, write } = fixture(SHOP);
  fs.mkdirSync(`${root}/node_modules`);
  fs.symlinkSync(
    `${import.meta.dirname}/../../node_modules/typeorm`,
    `${root}/node_modules/typeorm`,
    'junction',
  );
  const graphOf = (folder) => createAnalysis({ roots: [folder], trusted: true }).graph();
  expect((await graphOf(root)).schemas[0].library.origin).toBe('project');

  write('broken/node_modules/typeorm/package.json', '{ "name": "typeorm", "version": "0.3.1" }');
  write('broken/entities.ts', fs.readFileSync(`${root}/entities.ts`));
  const { schemas, problems } = await graphOf(`${root}/broken`);
  expect([schemas[0].library.origin, problems[0].message]).toEqual([
    'bundled',
    expect.stringContaining('could not be loaded'),
  ]);
});

const TOKENS = [
  '(',
  ')',
  '{',
  '}',
  '[',
  '`',
  "'",
  ',',
  ';',
  '.',
  '=>',
  '...',
  '@',
  'this',
  'undefined',
  'null',
  '<',
  'await ',
  'extends ',
  '?.',
  '${',
];

const mutation = fc.record({
  kind: fc.constantFrom('cut', 'insert', 'truncate', 'repeat'),
  at: fc.nat(),
  length: fc.integer({ min: 1, max: 30 }),
  token: fc.constantFrom(...TOKENS),
});

function mutated(text, { kind, at, length, token }) {
  const [before, after] = [text.slice(0, at % text.length), text.slice(at % text.length)];
  const rest = {
    cut: after.slice(length),
    insert: token + after,
    truncate: '',
    repeat: after.slice(0, length) + after,
  };
  return before + rest[kind];
}

test.each([
  ['mapping', 'entities.ts'],
  ['mapping', 'decorators.ts'],
  ['blog', 'builders.ts'],
  ['blog', 'finds.ts'],
  ['blog', 'helpers.ts'],
])('mutations of %s/%s give a result and no crash', async (name, file) => {
  const files = program(name);
  const { analysis, root, write } = fixture('');
  for (const [other, text] of Object.entries(files)) write(other, text);
  const runs = Number(process.env.FUZZ_RUNS ?? 25);
  for (const mutations of fc.sample(fc.array(mutation, { minLength: 1, maxLength: 4 }), {
    seed: 4,
    numRuns: runs,
  })) {
    const text = mutations.reduce(
      (current, change) => mutated(current || ' ', change),
      files[file],
    );
    await analysis.filesChanged([write(file, text)]);
    expect((await analysis.graph()).searched.files).toBe(Object.keys(files).length);
    const lines = text.slice(0, mutations[0].at % files[file].length).split('\n');
    const cursor = { file: `${root}/${file}`, line: lines.length, column: lines.at(-1).length + 1 };
    const { statements, problems } = await analysis.queryAt(cursor);
    expect(statements.length + problems.length).toBeGreaterThan(0);
    expect(await analysis.references(cursor.file)).toBeInstanceOf(Array);
  }
});
