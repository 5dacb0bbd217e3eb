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
  bareOr: ['unbracketed-or', [2, 3], [2]],
  listAsOneValue: ['list-parameter', throws('invalid input syntax'), [1, 3]],
};

/** The rules that report a function, and the harm that it does. */
const HARMFUL = {
  survivesRollback: ['query-outside-transaction', [1, 3, 4, 5, 6]],
  keepsConnection: ['query-runner-not-released', false],
  detachesOthers: ['save-of-filtered-relation', [1]],
  skipsListener: ['listener-skipped', 'listener-skipped', [1, 2]],
  losesOrder: ['clause-overwritten', [1]],
  emptyList: ['list-parameter', throws('syntax error')],
  lockAlone: ['query-refused', throws('transaction is required')],
  lockOnOuterJoin: ['query-refused', throws('nullable side')],
  pageByExpression: ['query-refused', throws('alias was not found')],
  pageByUnselected: ['query-refused', throws('does not exist')],
};

describe.each(['0.3', '1.x'])('on TypeORM %s and Postgres', (line) => {
  const roots = [];
  let database, findings, before, after, harm;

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
    database = await createDatabase();
    const { url } = database;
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
    harm = await runMain(roots[0], 'main', url, 'harmful');
    after = await runMain(roots[1], 'main', url, 'fixable');
  });
  afterAll(() => roots.forEach((root) => fs.rmSync(root, { recursive: true, force: true })));

  test.each(Object.keys(FIXABLE))('the fix of %s gives the intended rows', (name) => {
    expect([...rulesIn('fixable.ts', name), before[name], after[name]]).toEqual(FIXABLE[name]);
  });

  test.each(Object.keys(HARMFUL))('%s does the harm that its rule reports', (name) => {
    expect([...rulesIn('harmful.ts', name), harm[name]]).toEqual(HARMFUL[name]);
  });

  test('the fixes of the mapping let it start, load its relations and index its key', async () => {
    expect(await runMain(roots[0], 'main', database.url, 'mapping')).toEqual({
      initialized: throws('Array initializations are not allowed'),
      withoutOwner: throws(''),
    });
    expect(await runMain(roots[1], 'main', database.url, 'mapping')).toEqual({
      initialized: [1],
      withoutOwner: [1],
    });
    expect(
      await database.run(`SELECT FROM pg_indexes WHERE indexdef LIKE '%book%("shelfId")'`),
    ).toHaveLength(1);
  });

  test('a numeric column is loaded as a string', () => {
    expect(findingsIn('entities.ts').map(({ rule }) => rule)).toContain('number-column-is-string');
    expect(harm.addsText).toBe('21');
  });
});
