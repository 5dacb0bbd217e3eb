import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/windows/*.test.ts'],
    env: { ORM_LENS_DIST: fileURLToPath(new URL('../../dist', import.meta.url)) },
    globalSetup: ['test/support/postgres-setup.ts'],
    testTimeout: 300_000,
  },
});
