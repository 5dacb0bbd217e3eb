import { ts } from 'ts-morph';
import { expect, test } from 'vitest';
import { isSuppressed } from '../../server/checks/suppression';

/** Whether `n-plus-one` is suppressed at `HERE`. */
function check(text: string) {
  const source = ts.createSourceFile('a.ts', text, ts.ScriptTarget.Latest, true);
  const { line, character } = source.getLineAndCharacterOfPosition(text.indexOf('HERE'));
  return isSuppressed('n-plus-one', { line: line + 1, column: character + 1 }, source);
}

test.each([
  'HERE(); // orm-lens-ignore n-plus-one',
  'HERE(); /* orm-lens-ignore */',
  '// orm-lens-ignore join-fan-out, n-plus-one -- few rows\r\nHERE();',
  '// orm-lens-ignore -- n-plus-two\nHERE();',
  'a\n  // orm-lens-ignore n-plus-one\n  // eslint-disable-next-line\n  .HERE();',
  '// orm-lens-ignore n-plus-one\nfor (const a of b) {\n\n  HERE();\n}',
  'class A {\n  // orm-lens-ignore n-plus-one\n  @Index()\n  @Column()\n  HERE: string;\n}',
  'HERE();\n\n// orm-lens-ignore-file n-plus-one',
])('suppressed: %j', (text) => expect(check(text)).toBe(true));

test.each([
  'HERE(); // orm-lens-ignore join-fan-out -- not n-plus-one',
  'a(); // orm-lens-ignore n-plus-one\nHERE();',
  '// orm-lens-ignore n-plus-one\na();\nHERE();',
  '// orm-lens-ignored\nHERE();',
  '// orm-lens-ignore-file join-fan-out\nHERE();',
])('not suppressed: %j', (text) => expect(check(text)).toBe(false));
