import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from './run.mjs';

/** What starts a server, the sandbox, a browser or the built product, or is slow by itself. */
const SLOW_IMPORT =
  /postgres-cluster|playwright|pglite|\/sandbox$|create-inspector|child_process|^eslint$|^elkjs/;
const IMPORT = /^(?:import(?! type)|export)[^;]*? from '([^']+)'/gm;

/** The test files that need nothing but Node, told by what they and their helpers import. */
export function quickTests() {
  return fs
    .readdirSync(path.join(ROOT, 'test'), { recursive: true })
    .map((name) => path.join('test', name))
    .filter((file) => file.endsWith('.test.ts') && !isSlow(file));
}

function isSlow(file, seen = new Set()) {
  if (seen.has(file)) return false;
  seen.add(file);
  const text = fs.readFileSync(path.join(ROOT, file), 'utf8');
  return [...text.matchAll(IMPORT)].some(([, source]) => {
    const helper = path.join(path.dirname(file), `${source}.ts`);
    const isHelper = helper.startsWith('test') && fs.existsSync(path.join(ROOT, helper));
    return SLOW_IMPORT.test(source) || (isHelper && isSlow(helper, seen));
  });
}
