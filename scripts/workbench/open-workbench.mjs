import fs from 'node:fs';
import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { findChromium } from '../support/system-packages.mjs';
import { startCodeServer } from './code-server.mjs';
import { installWorkbench } from './install-workbench.mjs';

const LOAD_TIMEOUT_MS = 180_000;

const CHROMIUM_FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', // Nothing leaves the machine.
];

/**
 * Opens a real VS Code workbench with a throw-away profile, as a Playwright page.
 *
 *     const { page, close } = await openWorkbench({ open: folder, vsix: [file] });
 *
 * `open` is a folder or a .code-workspace file. `trust: 'ask'` leaves Workspace Trust on.
 * `beforeLoad(page)` runs before navigation. WORKBENCH_KEEP=1 keeps the profile and its logs.
 */
export async function openWorkbench({
  open,
  vsix = [],
  settings = {},
  developmentPaths = [],
  testsPath,
  trust = 'all',
  viewport = { width: 1440, height: 900 },
  beforeLoad,
}) {
  const home = installWorkbench();
  const profile = fs.mkdtempSync(path.join(os.tmpdir(), 'workbench-'));
  let server;
  let browser;

  const cleanUp = () => {
    server?.stop();
    if (process.env.WORKBENCH_KEEP) console.error(`Profile and logs kept in ${profile}`);
    else fs.rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
  };
  const onSignal = (signal) => process.exit(128 + os.constants.signals[signal]);
  process.once('exit', cleanUp).once('SIGINT', onSignal).once('SIGTERM', onSignal);
  const close = async () => {
    await browser?.close();
    process.off('exit', cleanUp).off('SIGINT', onSignal).off('SIGTERM', onSignal);
    cleanUp();
  };

  try {
    const flags = trust === 'all' ? ['--disable-workspace-trust'] : [];
    // A release build ignores development and test paths without this flag. It also hides
    // notifications, so UI tests install a .vsix instead.
    if (developmentPaths.length > 0) flags.push('--vscode-option=enable-smoke-test-driver');
    server = startCodeServer({ home, profile, settings, vsix, flags });
    const url = workbenchUrl(await server.address, { open, developmentPaths, testsPath });

    browser = await launchChromium(home);
    const page = await browser.newPage({
      viewport,
      locale: 'en-US',
      permissions: ['clipboard-read', 'clipboard-write'],
    });
    await beforeLoad?.(page);
    await page.goto(url, { timeout: LOAD_TIMEOUT_MS });
    await page.waitForSelector('.monaco-workbench', { timeout: LOAD_TIMEOUT_MS });
    return { page, close, profile, pid: server.pid };
  } catch (error) {
    await close();
    throw error;
  }
}

function workbenchUrl(address, { open, developmentPaths, testsPath }) {
  const remote = (file) => `vscode-remote://${address.host}${pathToFileURL(file).pathname}`;
  const payload = [
    ['skipWelcome', 'true'],
    ['skipReleaseNotes', 'true'],
    ...developmentPaths.map((folder) => ['extensionDevelopmentPath', remote(folder)]),
    ...(testsPath ? [['extensionTestsPath', remote(testsPath)]] : []),
  ];
  const url = new URL(address);
  url.searchParams.set('payload', JSON.stringify(payload));
  if (open) {
    const kind = open.endsWith('.code-workspace') ? 'workspace' : 'folder';
    url.searchParams.set(kind, path.resolve(open));
  }
  return url.href;
}

function launchChromium(home) {
  const { chromium } = createRequire(path.join(home, 'package.json'))('playwright-core');
  return chromium.launch({
    executablePath: findChromium(),
    args: CHROMIUM_FLAGS,
    handleSIGINT: false,
    handleSIGTERM: false,
  });
}
