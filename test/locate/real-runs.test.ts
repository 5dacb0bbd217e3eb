import { expect, test } from 'vitest';
import { LIBRARY } from '../soundness/libraries/typeorm';
import { createDatabase } from '../support/postgres';
import { locateRealRuns } from './real-runs';

test('the call that really sent a statement comes first, whichever branch it took', async () => {
  const runs = await locateRealRuns(LIBRARY, 1, 40, (await createDatabase()).url);
  const followed = runs.filter(({ isOpaque }) => !isOpaque);
  expect(followed.length).toBeGreaterThan(60);
  expect(followed.filter(({ isFirst }) => isFirst).length / followed.length).toBeGreaterThan(0.95);
  expect(
    followed.filter(({ own }) => own?.match === 'exact').length / followed.length,
  ).toBeGreaterThan(0.9);
});
