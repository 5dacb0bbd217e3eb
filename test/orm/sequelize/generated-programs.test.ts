import { expect, test } from 'vitest';
import { checkPrograms } from '../../soundness/check-programs';
import { LIBRARY } from '../../soundness/libraries/sequelize';

test('a complete answer is what a generated program really sends, parameters included', async () => {
  expect(await checkPrograms(LIBRARY, 150)).toBeGreaterThan(105);
});
