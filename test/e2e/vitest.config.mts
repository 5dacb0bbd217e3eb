import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/e2e/*.test.ts'],
    globalSetup: ['test/support/postgres-setup.ts', 'test/e2e/package-setup.ts'],
    // A workbench is heavy enough alone.
    fileParallelism: false,
    // The workbench moves the focus on timers of its own. A test that needed this is marked in the report.
    retry: 1,
    testTimeout: 600_000,
    // The first run installs the workbench.
    hookTimeout: 1_200_000,
    expect: { poll: { timeout: 120_000, interval: 250 } },
  },
});
