// Sets up what the steps need, and runs them, the quickest first. Usage: test.mjs [STEP...]
import { installPackages } from './support/install-packages.mjs';
import { installPackagedPostgres } from './support/packaged-postgres.mjs';
import { quickTests } from './support/quick-tests.mjs';
import { runNode } from './support/run.mjs';
import { installSystemPackages } from './support/system-packages.mjs';
import { installWindowsNode } from './support/windows-node.mjs';
import { installWorkbench, WORKBENCH_NEEDS } from './workbench/install-workbench.mjs';

const TYPESCRIPT_PROJECTS = ['.', 'webview', 'examples/dictionary', 'examples/marketplace'];
const VITEST = ['node_modules/vitest/vitest.mjs', 'run'];

/**
 * `commands` are Node command lines. `after` names the steps that must run first, `needs` what the
 * system must have, and `setUp` installs the rest. A step that is `onlyByName` repeats a part of others.
 */
const STEPS = {
  format: { commands: [['node_modules/prettier/bin/prettier.cjs', '--check', '.']] },
  lint: { commands: [['node_modules/eslint/bin/eslint.js', '--max-warnings=0', '.']] },
  types: {
    commands: TYPESCRIPT_PROJECTS.map((folder) => [
      'node_modules/typescript/bin/tsc',
      '--noEmit',
      '--project',
      folder,
    ]),
  },
  build: { commands: [['scripts/build.mjs']] },
  quick: {
    onlyByName: true,
    after: ['types', 'build'],
    commands: [[...VITEST, '--project=main', ...quickTests()]],
  },
  unit: {
    after: ['build'],
    needs: ['postgres', 'pgbouncer', 'chromium', 'openssl', 'git'],
    setUp: installPackagedPostgres,
    commands: [VITEST],
  },
  windows: {
    after: ['build'],
    needs: ['postgres', 'wine'],
    setUp: installWindowsNode,
    commands: [[...VITEST, '--config=test/windows/vitest.config.mts']],
  },
  e2e: {
    after: ['build'],
    needs: ['postgres', 'ps', ...WORKBENCH_NEEDS],
    setUp: installWorkbench,
    commands: [['test/e2e/run.mjs']],
  },
};

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !Object.hasOwn(STEPS, name));
if (unknown) {
  console.error(`There is no step ${unknown}. The steps are ${Object.keys(STEPS).join(', ')}.`);
  process.exit(2);
}
const wanted = asked.flatMap((name) => [name, ...(STEPS[name].after ?? [])]);
const steps = Object.entries(STEPS).filter(([name, { onlyByName }]) =>
  asked.length ? wanted.includes(name) : !onlyByName,
);

// All of the set-up comes first, so that no run fails for a missing tool after many minutes.
installSystemPackages(steps.flatMap(([, { needs = [] }]) => needs));
installPackages();
for (const [, { setUp }] of steps) setUp?.();

for (const [name, { commands }] of steps) {
  console.log(`\n== ${name}`);
  for (const command of commands) runNode(...command);
}
console.log('\nAll passed.');
