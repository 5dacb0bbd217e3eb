import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const SOURCE = ['extension/**/*.ts', 'server/**/*.ts', 'webview/**/*.{ts,tsx}'];

/**
 * The architecture's import rules. Each says who alone may import something: a folder in `onlyIn`
 * is exempt from it. They hold for `import` and `import()` alike.
 */
const RESERVED_IMPORTS = [
  { regex: '^vscode$', onlyIn: ['extension'], message: 'Only extension/ imports vscode.' },
  {
    regex: '^(pg|@electric-sql/pglite|(node:)?(net|tls))($|/)',
    onlyIn: ['server/postgres'],
    message: 'Only server/postgres/ opens a connection.',
  },
  {
    regex: '^(typeorm(-[\\w.-]+)?|knex)($|/)',
    onlyIn: ['server/orm'],
    message: 'Only server/orm/ touches an ORM.',
  },
  {
    regex: '^vscode-languageserver(-textdocument)?($|/)',
    onlyIn: ['server/lsp'],
    message: 'Only server/lsp/ knows the protocol.',
  },
  { regex: '^(node:)?vm$', onlyIn: [], message: "The workspace's code is read, never run." },
  {
    regex: '^(node:)?(https?|http2|dgram)$',
    onlyIn: [],
    message: 'Nothing but a connection that the user chose uses the network.',
  },
];

/** What a folder must not know, beyond the above. */
const FORBIDDEN_IMPORTS = {
  'server/model': { regex: '^(?!\\./)', message: 'model/ imports nothing outside model/.' },
  'server/evaluator': {
    regex: '(^|/)orm/',
    message: 'The evaluator knows TypeScript and no ORM.',
  },
  extension: {
    regex: '^ts-morph$|/server/(workspace|evaluator|orm|analysis|advisor|checks|inspector)/',
    message: 'The extension does no analysis: ask the language server.',
  },
  webview: {
    regex: '^node:|/extension/|/server/(?!model/|formats/|sql/format$)',
    message: 'A webview draws plain data, and knows only model/ and how to format it.',
  },
};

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
  { files: SOURCE, rules: importRules(undefined) },
  [
    ...new Set([
      ...RESERVED_IMPORTS.flatMap(({ onlyIn }) => onlyIn),
      ...Object.keys(FORBIDDEN_IMPORTS),
    ]),
  ].map((folder) => ({ files: [`${folder}/**/*.{ts,tsx}`], rules: importRules(folder) })),
  {
    // The seam with a library's internals, which have no public types.
    files: ['server/orm/**', 'test/**'],
    rules: { '@typescript-eslint/no-explicit-any': 'off' },
  },
);

function importRules(folder) {
  const patterns = [
    ...RESERVED_IMPORTS.filter(({ onlyIn }) => !onlyIn.includes(folder)),
    FORBIDDEN_IMPORTS[folder] ?? [],
  ]
    .flat()
    .map(({ regex, message }) => ({ regex, message }));
  const dynamicImports = patterns.map(({ regex, message }) => ({
    selector: `ImportExpression[source.value=/${regex.replaceAll('/', '\\u002F')}/]`,
    message,
  }));
  return {
    'no-restricted-imports': ['error', { patterns }],
    'no-restricted-syntax': ['error', ...dynamicImports],
  };
}
