import { spawn } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { distPath } from '../../server/dist-path';

export const REPOSITORY = fileURLToPath(new URL('../..', import.meta.url));
export const EXAMPLE = path.join(REPOSITORY, 'examples/dictionary');

export interface RunOptions {
  cwd?: string;
  env?: Record<string, string>;
  cli?: string;
}

/** Starts the built CLI, in the example's folder unless told otherwise. */
export function startCli(args: string[], { cwd = EXAMPLE, env, cli }: RunOptions = {}) {
  const child = spawn(process.execPath, [cli ?? distPath('cli.js'), ...args], {
    cwd,
    env: {
      ...process.env,
      ORM_LENS_DIST: undefined,
      ORM_LENS_CACHE: path.join(REPOSITORY, 'node_modules/.cache/orm-lens-cli'),
      FORCE_COLOR: undefined,
      ...env,
    },
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const done = new Promise<typeof output & { status: number | null }>((resolve) =>
    child.on('close', (status) => resolve({ ...output, status })),
  );
  return { child, done };
}

export function runCli(args: string[], options?: RunOptions) {
  return startCli(args, options).done;
}

export async function runJson(args: string[], options?: RunOptions) {
  const { stdout, stderr, status } = await runCli([...args, '--format', 'json'], options);
  if (!stdout) throw new Error(`No JSON, exit code ${status}: ${stderr}`);
  return { json: JSON.parse(stdout), status, stderr };
}

/** A folder outside the repository, which is removed after the test. */
export function folderWith(files: Record<string, string | Buffer>) {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'orm-lens cli [1]-')));
  onTestFinished(() => fs.rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), content);
  }
  return folder;
}

/** The POSITION of the example's line that holds `text`. */
export function examplePosition(text: string) {
  const file = 'src/dictionary.ts';
  const lines = fs.readFileSync(path.join(EXAMPLE, file), 'utf8').split('\n');
  return `${file}:${lines.findIndex((line) => line.includes(text)) + 1}`;
}

export function entitySource(name: string, members = '', options = '') {
  return `import { Column, Entity, ManyToOne, PrimaryColumn } from 'typeorm';
@Entity(${options}) export class ${name} {
  @PrimaryColumn() id!: number;
  ${members}
}`;
}
