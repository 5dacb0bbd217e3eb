import { expect, test } from 'vitest';
import { usesOrm } from '../../extension/client/find-orm';
import { temporaryProject } from '../lsp/temporary-project';

const manifest = (dependencies: object) => JSON.stringify({ dependencies });
const IMPORT = "import { Entity } from 'typeorm';";

test.each([
  ...['typeorm', 'typeorm-plus', '@acme/typeorm', 'knex', 'alapa', '@vendure/core'].map(
    (name) => [name, { 'package.json': manifest({ [name]: '1' }) }] as const,
  ),
  ['an alias', { 'package.json': manifest({ db: 'npm:knex@3' }) }],
  ['a nested package', { 'package.json': '{}', 'apps/api/package.json': manifest({ knex: '3' }) }],
  ['UTF-16', { 'package.json': Buffer.from(`\ufeff${manifest({ knex: '3' })}`, 'utf16le') }],
  ['an import, with no package.json', { 'src/user.ts': IMPORT }],
  ['a require, with no package.json', { 'db.js': "require('knex')({})" }],
])('an ORM is found by %s', async (_name, files) => {
  expect(await usesOrm(temporaryProject(files))).toBe(true);
});

test.each([
  ['an empty folder', {}],
  ['other packages', { 'package.json': manifest({ express: '5', knexus: '1' }) }],
  ['a broken package.json', { 'package.json': '{ "dependencies": ' }],
  ["a dependency's own", { 'node_modules/cms/package.json': manifest({ typeorm: '1' }) }],
  ['a mere mention', { 'notes.ts': '// We may use typeorm one day.' }],
])('no ORM is found in %s', async (_name, files) => {
  expect(await usesOrm(temporaryProject(files))).toBe(false);
});
