import { expect, test } from 'vitest';
import { cursorBeforeEdits } from '../../server/lsp/snapshot';

const EARLIER = 'one\ntwo\nthree';

test.each([
  ['before the edit', 'one\ntwo!\nthree', [1, 2], [1, 2]],
  ['below a new line', 'zero\none\ntwo\nthree', [4, 3], [3, 3]],
  ['after text that was deleted', 'one\nthree', [2, 2], [3, 2]],
  ['in what was typed', 'one\nTWO\nthree', [2, 2], undefined],
])('a cursor %s is traced back', (_name, text, now, then) => {
  const cursor = ([line = 0, column = 0]: number[]) => ({ file: '/a.ts', line, column });
  expect(cursorBeforeEdits(cursor(now), text, EARLIER)).toEqual(then && cursor(then));
});
