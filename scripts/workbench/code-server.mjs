import { execFileSync, spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

const START_TIMEOUT_MS = 180_000;

/** Settings that keep the workbench off the network and its window free of distractions. */
const QUIET_SETTINGS = {
  'telemetry.telemetryLevel': 'off',
  'update.mode': 'none',
  'extensions.autoCheckUpdates': false,
  'extensions.autoUpdate': false,
  'extensions.ignoreRecommendations': true,
  'workbench.enableExperiments': false,
  'workbench.startupEditor': 'none',
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.reduceMotion': 'on',
  // A webview takes the focus back a moment after the palette, which would close the next list.
  'workbench.quickOpen.closeOnFocusLost': false,
  // A tooltip under the resting mouse would cover what is clicked next.
  'workbench.hover.delay': 3_600_000,
  'editor.cursorBlinking': 'solid',
  'editor.minimap.enabled': false,
  'chat.disableAIFeatures': true,
  'json.schemaDownload.enable': false,
  'npm.fetchOnlinePackageInfo': false,
  'typescript.disableAutomaticTypeAcquisition': true,
  'git.enabled': false,
  'remote.autoForwardPorts': false,
};

/** Starts the code-server installed in `home` on loopback, with all of its state in `profile`. */
export function startCodeServer({ home, profile, settings, vsix, flags }) {
  fs.mkdirSync(path.join(profile, 'User'));
  fs.writeFileSync(
    path.join(profile, 'User/settings.json'),
    JSON.stringify({ ...QUIET_SETTINGS, ...settings }),
  );
  fs.writeFileSync(path.join(profile, 'config.yaml'), 'auth: none\n');

  const node = path.join(home, 'node/bin/node');
  const env = environmentFor(profile);
  const cli = [
    path.join(home, 'code-server/out/node/entry.js'),
    `--config=${profile}/config.yaml`,
    `--user-data-dir=${profile}`,
    `--extensions-dir=${profile}/extensions`,
  ];
  for (const file of vsix) {
    execFileSync(node, [...cli, '--install-extension', path.resolve(file)], { env, stdio: 'pipe' });
  }
  const server = spawn(
    node,
    [
      ...cli,
      '--bind-addr=127.0.0.1:0',
      '--disable-telemetry',
      '--disable-update-check',
      '--disable-proxy',
      '--ignore-last-opened',
      ...flags,
    ],
    { env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] },
  );
  return { address: addressOf(server), pid: server.pid, stop: () => killGroup(server.pid) };
}

function environmentFor(profile) {
  const env = {
    ...process.env,
    EXTENSIONS_GALLERY: '{}',
    XDG_DATA_HOME: profile,
    XDG_RUNTIME_DIR: profile,
  };
  delete env.VSCODE_IPC_HOOK_CLI; // Else it hands over to the editor whose terminal this is.
  delete env.PORT; // Else it overrides --bind-addr.
  return env;
}

function addressOf(server) {
  return new Promise((resolve, reject) => {
    let output = '';
    const fail = () => reject(new Error(`code-server did not start:\n${output}`));
    const read = (chunk) => {
      if (process.env.WORKBENCH_VERBOSE) process.stderr.write(chunk);
      output += chunk;
      const match = /listening on (http:\/\/127\.0\.0\.1:\d+)\//.exec(output);
      if (match) resolve(new URL(match[1]));
    };
    server.on('error', reject).on('exit', fail);
    server.stdout.on('data', read);
    server.stderr.on('data', read);
    setTimeout(fail, START_TIMEOUT_MS).unref();
  });
}

function killGroup(pid) {
  try {
    process.kill(-pid, 'SIGKILL');
  } catch {
    // It has ended already.
  }
}
