import { expect, test } from 'vitest';
import { checkPrograms } from '../../soundness/check-programs';
import { mikroOrm } from '../../soundness/libraries/mikro-orm';
import { LINES } from './real-mikro-orm';

test.each(LINES)(
  'a complete answer is what a generated program really sends on %i',
  async (line) => {
    expect(await checkPrograms(mikroOrm(line), 80)).toBeGreaterThan(50);
  },
);
