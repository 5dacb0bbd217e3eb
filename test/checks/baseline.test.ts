import { expect, test } from 'vitest';
import { newEntries, parseBaseline } from '../../server/checks/baseline';

const KNOWN = { file: 'a.ts', rule: 'n-plus-one', within: 'Feed.load', code: 'await find();' };
const STORED = `{ "version": 1, "findings": [
  {"file":"a.ts","rule":"n-plus-one","within":"Feed.load","code":"await find();"},
  {"file":"b.ts","rule":"n-plus-one","within":"","code":"save();","hint":true}
] }`;

test.each([
  ['the same finding', [KNOWN], []],
  ['a renamed function', [{ ...KNOWN, within: 'Feed.all' }], []],
  ['an edited line', [{ ...KNOWN, code: 'await find(id);' }], []],
  ['a copy in another function', [{ ...KNOWN, within: 'Feed.all' }, KNOWN], [0]],
  ['a second one in the function', [{ ...KNOWN, code: 'await count();' }, KNOWN], [0]],
  ['another rule', [{ ...KNOWN, rule: 'join-fan-out' }], [0]],
  [
    'a hint that has become a warning',
    [{ ...KNOWN, file: 'b.ts', within: '', code: 'save();' }],
    [0],
  ],
])('%s', (_, entries, fresh) => {
  expect([...newEntries(entries, parseBaseline(STORED))]).toEqual(fresh.map((at) => entries[at]));
});
