// Drizzle for Postgres with no driver, used where the project's own copy is missing or untrusted.
import fs from 'node:fs';

const { version } = JSON.parse(fs.readFileSync('node_modules/drizzle-orm/package.json'));

export const bundles = [
  {
    stdin: {
      contents: `
        export const version = '${version}';
        export * as orm from 'drizzle-orm';
        export * as core from 'drizzle-orm/pg-core';
        export * as proxy from 'drizzle-orm/pg-proxy';`,
      resolveDir: process.cwd(),
    },
    outfile: 'dist/libraries/drizzle.js',
  },
];
