// Writes dist/. Usage: build.mjs [--watch] [PART...], where a part is a file in scripts/build/.
import fs from 'node:fs';
import { parseArgs } from 'node:util';
import esbuild from 'esbuild';
import { noticesFor } from './notices/notices.mjs';
import { parserOnly } from './support/parser-only.mjs';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { watch: { type: 'boolean' } },
});
const folder = new URL('build/', import.meta.url);
const parts = positionals.length
  ? positionals
  : fs.readdirSync(folder).map((file) => file.replace(/\.mjs$/, ''));

const defaults = {
  bundle: true,
  platform: 'node',
  format: 'cjs',
  target: 'node20',
  minify: !values.watch,
  sourcemap: values.watch,
  metafile: true,
  // It would only be a warning, and the name would be undefined at run time.
  logOverride: { 'import-is-undefined': 'error' },
  logLevel: values.watch ? 'info' : 'warning',
};

const shippedFiles = [];
for (const part of parts) {
  const { bundles = [], copies = {} } = await import(new URL(`${part}.mjs`, folder));
  for (const [to, from] of Object.entries(copies)) fs.cpSync(from, to, { recursive: true });
  shippedFiles.push(...Object.values(copies));
  for (const bundle of bundles) {
    const options = { ...defaults, ...bundle, plugins: [parserOnly, ...(bundle.plugins ?? [])] };
    if (values.watch) await (await esbuild.context(options)).watch();
    else shippedFiles.push(...Object.keys((await esbuild.build(options)).metafile.inputs));
  }
}

// Only a whole build has seen all that ships.
if (!positionals.length && !values.watch) {
  fs.writeFileSync('dist/THIRD-PARTY-NOTICES.txt', noticesFor(shippedFiles));
}
