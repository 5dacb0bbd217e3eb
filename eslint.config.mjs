import fs from 'node:fs';
import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { noImportCircle } from './scripts/support/no-import-circle.mjs';

const SOURCE = ['extension/**/*.ts', 'server/**/*.ts', 'webview/**/*.{ts,tsx}'];

const LIBRARY_FOLDERS = fs
  .readdirSync(new URL('server/orm', import.meta.url), { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => name);
const ANY_LIBRARY = `(${LIBRARY_FOLDERS.join('|')})`;

/**
 * The architecture's borders. A rule holds `in` the given folders or files, or else everywhere, and
 * not in those of `except`. They hold for `import` and `import()` alike.
 */
const BORDERS = [
  { regex: '^vscode$', except: ['extension'], message: 'Only extension/ imports vscode.' },
  {
    regex: '^(pg|@electric-sql/pglite|(node:)?(net|tls))($|/)',
    except: ['server/postgres'],
    message: 'Only server/postgres/ opens a connection.',
  },
  {
    regex: `^${ANY_LIBRARY}(-[\\w.-]+)?($|/)`,
    except: ['server/orm'],
    message: 'Only server/orm/ touches an ORM.',
  },
  {
    regex: '^vscode-languageserver(-textdocument)?($|/)',
    except: ['server/lsp'],
    message: 'Only server/lsp/ knows the protocol.',
  },
  { regex: '^(node:)?vm$', message: "The workspace's code is read, never run." },
  {
    regex: '^(node:)?(https?|http2|dgram)$',
    message: 'Nothing but a connection that the user chose uses the network.',
  },
  {
    regex: `/orm/${ANY_LIBRARY}/`,
    message: "A library's folder is its own: ask its adapter, or its profile in orm/libraries.ts.",
  },
  ...LIBRARY_FOLDERS.map((name) => ({
    regex: `\\.\\./(?!${name}/)${ANY_LIBRARY}/`,
    in: [`server/orm/${name}`],
    message: 'No library knows another. What they share is in server/adapter/.',
  })),
  {
    regex: '/orm/adapters$',
    except: ['server/analysis', 'server/cli/lazy'],
    message: 'Only analysis/ loads the adapters, and hands on what is needed of them.',
  },
  {
    regex: '^(?!\\./[\\w-]+/profile$|\\./join-code$|(\\.\\./)+model/)',
    in: [
      'server/orm/libraries.ts',
      ...LIBRARY_FOLDERS.flatMap((name) =>
        ['profile', 'join-code'].map((file) => `server/orm/${name}/${file}.ts`),
      ),
    ],
    message: 'Profiles go into every bundle, so they import only model/.',
  },
  { regex: '^(?!\\./)', in: ['server/model'], message: 'model/ imports nothing outside model/.' },
  {
    regex: '(^|/)(orm|adapter)/',
    in: ['server/evaluator', 'server/workspace'],
    message: 'The evaluator and the workspace know TypeScript and no ORM.',
  },
  {
    regex: '^ts-morph$|/server/(workspace|evaluator|adapter|analysis|advisor|checks|inspector)/',
    in: ['extension'],
    message: 'The extension does no analysis: ask the language server.',
  },
  {
    regex: '^node:|/extension/|/server/(?!model/|formats/|sql/format$|orm/libraries$)',
    in: ['webview'],
    message: 'A webview draws plain data, and knows only model/ and how to format it.',
  },
];

/** The outer ones first, since ESLint takes the last setting that matches a file. */
const BORDERED_PLACES = [
  ...new Set(BORDERS.flatMap((border) => [...(border.in ?? []), ...(border.except ?? [])])),
].sort();

export default defineConfig(
  globalIgnores(['**/dist/', '.vscode-test/']),
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    linterOptions: { reportUnusedDisableDirectives: 'error' },
    rules: {
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      'no-eval': 'error',
      'no-implied-eval': 'error',
      'no-new-func': 'error',
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', ignoreRestSiblings: true },
      ],
    },
  },
  {
    // These hand functions to a browser page.
    files: ['test/e2e/**', 'test/webview/**', 'test/bench/**', 'scripts/workbench/**'],
    languageOptions: { globals: globals.browser },
  },
  {
    files: ['**/*.cjs'],
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  {
    files: [...SOURCE, 'examples/**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  { files: SOURCE, rules: importRules('') },
  BORDERED_PLACES.map((place) => ({
    files: [place.endsWith('.ts') ? place : `${place}/**/*.{ts,tsx}`],
    rules: importRules(place),
  })),
  {
    files: SOURCE,
    // Expressions, statements and types hold one another, and so do the functions that evaluate them.
    ignores: ['server/evaluator/**'],
    plugins: { local: { rules: { 'no-import-circle': noImportCircle } } },
    rules: { 'local/no-import-circle': 'error' },
  },
  {
    // The seam with a library's internals, which have no public types.
    files: ['server/orm/**', 'test/**'],
    rules: { '@typescript-eslint/no-explicit-any': 'off' },
  },
);

function importRules(place) {
  const isAmong = (places) => places?.some((outer) => `${place}/`.startsWith(`${outer}/`));
  const patterns = BORDERS.filter(
    (border) => (isAmong(border.in) ?? true) && !isAmong(border.except),
  ).map(({ regex, message }) => ({ regex, message }));
  const dynamicImports = patterns.map(({ regex, message }) => ({
    selector: `ImportExpression[source.value=/${regex.replaceAll('/', '\\u002F')}/]`,
    message,
  }));
  return {
    'no-restricted-imports': ['error', { patterns }],
    'no-restricted-syntax': ['error', ...dynamicImports],
  };
}
