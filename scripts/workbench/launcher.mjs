#!/usr/bin/env node
// Stands in for the VS Code executable where that cannot be downloaded:
//     runTests({ vscodeExecutablePath: '<this file>', ... }) // @vscode/test-electron
// The suite's run() must return a promise. Modal dialogs throw in this mode.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { openWorkbench } from './open-workbench.mjs';

const TIMEOUT_SECONDS = Number(process.env.WORKBENCH_TIMEOUT ?? 900);
const NOISE =
  /^(Creation of workbench contribution|Extension host .* (un)?responsive|Resolv\w+ connection token|Creating a socket|Ignoring fetching additional|Updating additional|Timed out waiting for authentication provider|\[(reconnection-grace-time|Service Worker|AgentHost|AccountPolicyGate))/;

const { values, positionals } = parseArgs({
  strict: false,
  options: {
    extensionDevelopmentPath: { type: 'string', multiple: true },
    extensionTestsPath: { type: 'string' },
    'user-data-dir': { type: 'string' },
    'extensions-dir': { type: 'string' },
  },
});
if (!values.extensionTestsPath) {
  throw new Error(
    'Usage: launcher.mjs [FOLDER] --extensionDevelopmentPath=DIR --extensionTestsPath=FILE',
  );
}

// The workbench reports success when the extension host dies in the middle of a run, so the
// suite is wrapped to leave proof that it finished.
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'workbench-suite-'));
const wrapper = path.join(scratch, 'suite.js');
const proof = path.join(scratch, 'passed');
process.once('exit', () => fs.rmSync(scratch, { recursive: true, force: true }));
fs.writeFileSync(
  wrapper,
  `exports.run = async () => {
    await require(${JSON.stringify(path.resolve(values.extensionTestsPath))}).run();
    require('fs').writeFileSync(${JSON.stringify(proof)}, '');
  };`,
);

let finish;
const finished = new Promise((resolve) => (finish = resolve));
setTimeout(finish, TIMEOUT_SECONDS * 1000, `No test result after ${TIMEOUT_SECONDS} s`).unref();

const { close } = await openWorkbench({
  open: positionals[0],
  developmentPaths: values.extensionDevelopmentPath,
  testsPath: wrapper,
  trust: values['disable-workspace-trust'] ? 'all' : 'ask',
  async beforeLoad(page) {
    page.on('crash', () => finish('The workbench page crashed'));
    await page.exposeFunction('codeAutomationExit', (code) =>
      finish(code === 0 ? 'The extension host ended before the tests finished' : 'Tests failed'),
    );
    await page.exposeFunction('codeAutomationLog', (_level, parts) => {
      if (process.env.WORKBENCH_VERBOSE || !NOISE.test(parts[0])) console.log(...parts);
    });
  },
});
const reasonWithoutProof = await finished;
await close();
if (!fs.existsSync(proof)) {
  console.error(reasonWithoutProof);
  process.exitCode = 1;
}
