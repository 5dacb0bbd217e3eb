import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { TestProject } from 'vitest/node';

declare module 'vitest' {
  interface ProvidedContext {
    vsix: string;
  }
}

/** Packs what is in dist/, outside the checkout. */
export default function setup(project: TestProject) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'orm-lens-vsix-'));
  const vsix = path.join(folder, 'orm-lens.vsix');
  execFileSync(process.execPath, ['scripts/package.mjs', '--no-build', '--out', vsix]);
  project.provide('vsix', vsix);
  return () => fs.rmSync(folder, { recursive: true, force: true });
}
