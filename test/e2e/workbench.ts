import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, afterEach, inject } from 'vitest';
import { Driver } from '../../scripts/workbench/driver.mjs';
import { openWorkbench } from '../../scripts/workbench/open-workbench.mjs';

const SETTINGS = {
  'files.autoSave': 'off',
  // TypeScript's own analysis would take most of a small machine.
  'typescript.tsserver.useSyntaxServer': 'always',
};

/**
 * Opens a copy of an example, or only `files`, with the packaged extension installed. The tests of
 * a file share it. One that fails leaves a screenshot in the temporary folder.
 */
export async function openProject({
  example = 'dictionary',
  files = {},
  settings,
  trust,
}: any = {}) {
  const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'orm-lens-project-')));
  if (example) fs.cpSync(`examples/${example}`, root, { recursive: true });
  for (const [name, text] of Object.entries<string>(files)) {
    fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    fs.writeFileSync(path.join(root, name), text);
  }
  const workbench = await openWorkbench({
    open: root,
    vsix: [inject('vsix')],
    trust,
    settings: { ...SETTINGS, ...settings },
  });

  afterEach(async ({ task }) => {
    if (task.result?.state !== 'fail') return;
    const screenshot = path.join(os.tmpdir(), `orm-lens-failure-${task.id}.png`);
    await workbench.page.screenshot({ path: screenshot });
    console.error(`The window at the failure: ${screenshot}`);
  });
  afterAll(async () => {
    await workbench.close();
    fs.rmSync(root, { recursive: true, force: true });
  });

  return { ...workbench, root, user: new Driver(workbench.page, root) };
}

/** The language servers that this workbench started. */
export function serverProcesses(workbenchPid: number): number[] {
  const rows = execFileSync('ps', ['-A', '-ww', '-o', 'pid=,pgid=,args='], { encoding: 'utf8' });
  return rows
    .split('\n')
    .map((row) => row.trim().split(/\s+/))
    .filter(
      ([, group, ...args]) =>
        Number(group) === workbenchPid && /orm-lens.*language-server\.js/.test(args.join(' ')),
    )
    .map(([pid]) => Number(pid));
}
