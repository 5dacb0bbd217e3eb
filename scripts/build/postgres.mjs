import fs from 'node:fs';

const pglite = 'node_modules/@electric-sql/pglite';
const extensions = JSON.parse(fs.readFileSync('server/postgres/sandbox/extensions.json', 'utf8'));
const assets = [
  'pglite.wasm',
  'pglite.data',
  'initdb.wasm',
  ...extensions.map((name) => `${name}.tar.gz`),
];

export const copies = {
  // The SQL parser looks for its WebAssembly beside whichever bundle holds it.
  'dist/libpg-query.wasm': 'node_modules/libpg-query/wasm/libpg-query.wasm',
  'dist/sandbox/pglite.json': `${pglite}/package.json`,
  ...Object.fromEntries(assets.map((file) => [`dist/sandbox/${file}`, `${pglite}/dist/${file}`])),
};

export const bundles = [
  {
    entryPoints: ['server/postgres/sandbox/worker.ts'],
    outfile: 'dist/sandbox/worker.js',
    // The ES module build reads `import.meta.url`, which a CommonJS bundle lacks.
    alias: { '@electric-sql/pglite': `./${pglite}/dist/index.cjs` },
    logOverride: { 'direct-eval': 'silent' },
  },
];
