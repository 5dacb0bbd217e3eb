// Every check, the quickest first. Usage: test.mjs [STEP...]
import { installPackages } from './support/install-packages.mjs';
import { runNode } from './support/run.mjs';

const TYPESCRIPT_PROJECTS = ['.', 'webview', 'examples/dictionary'];

/** Each step is a list of Node command lines. */
const STEPS = {
  format: [['node_modules/prettier/bin/prettier.cjs', '--check', '.']],
  lint: [['node_modules/eslint/bin/eslint.js', '--max-warnings=0', '.']],
  types: TYPESCRIPT_PROJECTS.map((folder) => [
    'node_modules/typescript/bin/tsc',
    '--noEmit',
    '--project',
    folder,
  ]),
  build: [['scripts/build.mjs']],
  unit: [['node_modules/vitest/vitest.mjs', 'run']],
  e2e: [['test/e2e/run.mjs']],
};

const asked = process.argv.slice(2);
const unknown = asked.find((step) => !Object.hasOwn(STEPS, step));
if (unknown) {
  console.error(`There is no step ${unknown}. The steps are ${Object.keys(STEPS).join(', ')}.`);
  process.exit(2);
}

installPackages();
for (const [step, commands] of Object.entries(STEPS)) {
  if (asked.length && !asked.includes(step)) continue;
  console.log(`\n== ${step}`);
  for (const command of commands) runNode(...command);
}
console.log('\nAll passed.');
