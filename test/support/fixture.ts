import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import { createAnalysis } from '../../server/analysis/create-analysis';
import { normalizePath } from '../../server/model/source';

/**
 * Writes a project into a folder that lasts for one test, and analyses it. A line `//- path` starts
 * a file; text before the first one is `main.ts`. `$0` marks the cursor.
 */
export function fixture(text, options = {}) {
  const root = normalizePath(fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'orm-lens-'))));
  onTestFinished(() => fs.rmSync(root, { recursive: true, force: true }));
  const write = (name, content) => {
    fs.mkdirSync(path.dirname(`${root}/${name}`), { recursive: true });
    fs.writeFileSync(`${root}/${name}`, content);
    return `${root}/${name}`;
  };

  let cursor;
  for (const [name, content] of filesOf(text)) {
    const file = write(name, content.replace('$0', ''));
    if (!content.includes('$0')) continue;
    const lines = content.slice(0, content.indexOf('$0')).split('\n');
    cursor = { file, line: lines.length, column: lines.at(-1).length + 1 };
  }
  const analysis = createAnalysis({ roots: [root], trusted: false, ...options });
  return { root, cursor, analysis, write };
}

export function filesOf(text) {
  const [main, ...rest] = text.split(/^\s*\/\/- (.+)\n/m);
  const named = rest.flatMap((name, index) => (index % 2 ? [] : [[name, rest[index + 1]]]));
  return main.trim() ? [['main.ts', main], ...named] : named;
}

/** The text of a one-line span. */
export function textAt({ file, start, end }) {
  const line = fs.readFileSync(file, 'utf8').split('\n')[start.line - 1];
  return line.slice(start.column - 1, end.line === start.line ? end.column - 1 : undefined);
}
