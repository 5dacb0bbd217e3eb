import { expect, test } from 'vitest';
import { sqlInSelection } from '../../extension/sql-selection';

test.each([
  ['SELECT 1', 'SELECT 1'],
  [' `with a as (select 1) table a` ', 'with a as (select 1) table a'],
  ['/* a * b **/ -- why\n(SELECT 1)', '/* a * b **/ -- why\n(SELECT 1)'],
  ['`SELECT * FROM ${table}`', undefined],
  ['update .set({ a: 1 })', undefined],
  ['/* a */ run(); /* b */ delete cache[key]', undefined],
])('the selection %j', (selected, sql) => {
  expect(sqlInSelection(selected)).toBe(sql);
});

test('a long run of comments is no SQL, and does not hang the editor', () => {
  expect(sqlInSelection(`${'/* a */\n'.repeat(200)}run();`)).toBeUndefined();
});
