import fs from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createAnalysis } from '../../../../server/analysis/create-analysis';
import { applyEdits } from '../../../../server/edits/text-edits';
import { createDatabase } from '../../../support/postgres';
import { installProject, LINES, program, runMain } from '../real-typeorm';

const files = program('mistakes');
const throws = (text) => expect.stringMatching(new RegExp(`^throws .*${text}`));

/** The rule, and the rows before and after its fix. */
const FIXABLE = {
  pastedInCondition: ['interpolated-value', throws('syntax error|unterminated'), [2]],
  pastedInPattern: ['interpolated-value', throws('syntax error|unterminated'), [2]],
  pastedInRawSql: ['interpolated-value', throws('syntax error|unterminated'), [1, 2]],
  overwritten: ['where-overwritten', [1, 3], [1]],
  overwrittenByIds: ['where-overwritten', [1, 3], [1]],
  limitedJoin: ['limit-with-join', [1], [1, 2]],
  needlessTake: ['limit-with-join', [2, 3], [2, 3]],
  misspelt: ['unknown-property', throws('does not exist'), [3]],
};

describe.each(['0.3', '1.x'])('on TypeORM %s and Postgres', (line) => {
  const roots = [];
  let findings, before, after;

  const findingsIn = (name) => findings.filter(({ span }) => span.file.endsWith(`/${name}`));
  const rulesIn = (file, name) => {
    const lines = files[file].split('\n');
    const functionAt = ({ start }) =>
      lines.slice(0, start.line).findLast((text) => text.startsWith('export'));
    return findingsIn(file)
      .filter(({ span }) => functionAt(span).includes(` ${name}(`))
      .map(({ rule }) => rule);
  };

  beforeAll(async () => {
    const { url } = await createDatabase();
    roots.push(installProject(LINES[line], files));
    findings = await createAnalysis({ roots, trusted: false }).findings();
    const fixed = Object.entries(files).map(([name, text]) => [
      name,
      applyEdits(
        text,
        findingsIn(name).flatMap(({ fix }) => fix?.edits ?? []),
      ),
    ]);
    roots.push(installProject(LINES[line], Object.fromEntries(fixed)));
    before = await runMain(roots[0], 'main', url, 'fixable');
    after = await runMain(roots[1], 'main', url, 'fixable');
  });
  afterAll(() => roots.forEach((root) => fs.rmSync(root, { recursive: true, force: true })));

  test.each(Object.keys(FIXABLE))('the fix of %s gives the intended rows', (name) => {
    expect([...rulesIn('fixable.ts', name), before[name], after[name]]).toEqual(FIXABLE[name]);
  });
});
