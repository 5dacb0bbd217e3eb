import { expect, test } from 'vitest';
import { usedLibraries } from '../../server/analysis/used-libraries';
import { createRedirects } from '../../server/adapter/presets/redirects';
import { Workspace } from '../../server/workspace/workspace';
import { fixture } from '../support/fixture';
import { MIXED } from './mixed';

const projectOf = (files: Record<string, string>) =>
  fixture(
    Object.entries(files)
      .map(([name, text]) => `//- ${name}\n${text}\n`)
      .join(''),
  );

const manifests = Object.keys(MIXED).filter((name) => name.endsWith('/package.json'));
/** The same code in one package that depends on all. */
const ONE_PACKAGE = {
  ...Object.fromEntries(Object.entries(MIXED).filter(([name]) => !manifests.includes(name))),
  'package.json': JSON.stringify({
    dependencies: Object.assign(
      {},
      ...manifests.map((name) => JSON.parse(MIXED[name]).dependencies),
    ),
  }),
};

test.each([
  ['a monorepo', MIXED],
  ['one package', ONE_PACKAGE],
])('in %s, each library has its own application and its own queries', async (_, files) => {
  const { analysis, root } = projectOf(files);
  const { schemas } = await analysis.graph();
  expect(new Set(schemas.map(({ id }) => id)).size).toBe(5);

  const answers = [];
  for (const { span } of await analysis.querySites()) {
    const { complete, schemaId, statements } = await analysis.queryAt({
      file: span.file,
      ...span.end,
      column: span.end.column - 1,
    });
    const { library, tables } = schemas.find(({ id }) => id === schemaId);
    expect([complete, statements[0].sql]).toEqual([
      true,
      expect.stringContaining(`"${tables[0].name}"`),
    ]);
    answers.push(
      `${span.file.slice(root.length + 1)}: ${library.name} ${tables.map(({ id }) => id)}`,
    );
  }
  expect(answers).toEqual([
    'drizzle/find.ts: drizzle-orm lockers',
    'knex/find.ts: knex letters',
    'mikro/find.ts: mikro-orm crates',
    'sequelize/find.ts: sequelize tickets',
    'typeorm/find.ts: typeorm invoices',
  ]);
});

test.each([
  ['typeorm', ['typeorm']],
  ['drizzle', ['drizzle-orm']],
  ['mikro', ['mikro-orm']],
  ['knex', ['knex', 'typeorm']],
])('the %s package by itself loads only %j', (folder, libraries) => {
  const { root } = projectOf({
    ...MIXED,
    'package.json': ONE_PACKAGE['package.json'],
    [`${folder}/notes.ts`]: '// This once used sequelize.',
  });
  expect(usedLibraries(new Workspace([`${root}/${folder}`], [], createRedirects))).toEqual(
    libraries,
  );
});

test('a library that an edit brings in is loaded then', async () => {
  const { analysis, root } = projectOf({ 'a.ts': MIXED['typeorm/find.ts'], 'b.ts': '' });
  const libraries = async () => (await analysis.graph()).schemas.map(({ library }) => library.name);
  expect(await libraries()).toEqual(['typeorm']);
  await analysis.setBuffer(`${root}/b.ts`, MIXED['drizzle/find.ts']);
  expect((await libraries()).sort()).toEqual(['drizzle-orm', 'typeorm']);
});
