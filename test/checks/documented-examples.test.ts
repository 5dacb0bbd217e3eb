import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { loadRules } from '../../server/orm/adapters';
import { schemaDrift } from '../../server/checks/rules/schema-drift';
import { ALAPA, findingsOf } from '../support/check-source';

const RULES = await loadRules();
const PAGE = fs.readFileSync(new URL('../../docs/rules.md', import.meta.url), 'utf8');

const codeIn = (text: string) =>
  [...text.matchAll(/^```ts\n([^]*?)^```/gm)].map(([, code]) => code);

/** A chapter's opening code is shared by the examples of its rules. */
const EXAMPLES = PAGE.split(/^## /m).flatMap((chapter) => {
  const [opening, ...sections] = chapter.split(/^### /m);
  const shared = codeIn(opening).join('');
  const project = chapter.startsWith('Alapa')
    ? { imports: ALAPA, dependencies: { alapa: '*' } }
    : {};
  return sections.map((section) => {
    const [wrong, right] = codeIn(section).map((code) => shared + code);
    return { id: section.split('\n')[0], wrong, right, project };
  });
});

const ROWS = [...PAGE.matchAll(/^\| \[([\w-]+)\]\(#\1\) +\| (\w+) +\| (yes)? *\|$/gm)].map(
  ([, id, severity, fix]) => ({ id, severity, hasFix: fix === 'yes' }),
);

test('the page lists every rule, in order, with its default severity', () => {
  const rules = [...RULES, schemaDrift];
  expect(ROWS).toMatchObject(rules.map(({ id, severity }) => ({ id, severity })));
  expect(EXAMPLES.map(({ id }) => id)).toEqual(rules.map(({ id }) => id));
});

describe.each(RULES)('$id', ({ id, severity }) => {
  const { wrong, right, project } = EXAMPLES.find((example) => example.id === id)!;

  test('finds the wrong example, and its fix mends it', async () => {
    const [first] = await findingsOf(id, wrong, project);
    expect(first?.severity).toBe(severity);
    expect(first.fixed !== undefined).toBe(ROWS.find((row) => row.id === id)?.hasFix);
    if (first.fixed) expect(await findingsOf(id, first.fixed, project)).toEqual([]);
  });

  test('leaves the right example alone', async () => {
    expect(await findingsOf(id, right, project)).toEqual([]);
  });
});
