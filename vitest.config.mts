import os from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['test/e2e/**'],
    env: { ORM_LENS_DIST: fileURLToPath(new URL('dist', import.meta.url)) },
    globalSetup: ['test/support/postgres-setup.ts'],
    // The default leaves a core free, which on a two-core runner means one file at a time.
    maxWorkers: Math.max(2, os.availableParallelism() - 1),
    testTimeout: 120_000,
    hookTimeout: 180_000,
  },
});
