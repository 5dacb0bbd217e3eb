import { expect, test } from 'vitest';
import { checkPrograms } from './check-programs';
import { LIBRARY } from './libraries/typeorm';

test('a complete answer is what a generated program really sends, parameters included', async () => {
  expect(await checkPrograms(LIBRARY, 300)).toBeGreaterThan(220);
});
