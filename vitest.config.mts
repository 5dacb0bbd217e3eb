import os from 'node:os';
import { fileURLToPath } from 'node:url';
import type { ProvidedContext } from 'vitest';
import { defineConfig, type TestProjectInlineConfiguration } from 'vitest/config';

/** What must hold however a server is reached. */
const ON_EVERY_SERVER = [
  'test/postgres/server-safety.test.ts',
  'test/postgres/bounded-reads.test.ts',
];
/** What also depends on a version's catalog, planner and plan format. */
const ON_EVERY_VERSION = [
  ...ON_EVERY_SERVER,
  'test/postgres/values.test.ts',
  'test/postgres/plans.test.ts',
  'test/postgres/statement-stats.test.ts',
  'test/locate/server-logs.test.ts',
  'test/inspector/drift.test.ts',
  'test/snapshots/taking.test.ts',
  'test/advisor/safety.test.ts',
  'test/advisor/partitions.test.ts',
];
const ONLY_ON_18 = 'test/postgres/virtual-columns.test.ts';

export default defineConfig({
  test: {
    // The default leaves a core free, which on a two-core runner means one file at a time.
    maxWorkers: Math.max(2, os.availableParallelism() - 1),
    // Starting a cluster can keep this process from noticing that a worker has ended.
    teardownTimeout: 60_000,
    projects: [
      project('main', {}, ['test/**/*.test.ts', `!${ONLY_ON_18}`]),
      project('postgres-12', { version: 12 }, ON_EVERY_VERSION),
      project('postgres-18', { version: 18 }, [...ON_EVERY_VERSION, ONLY_ON_18]),
      project('standby', { route: 'standby' }, ON_EVERY_SERVER),
      project('pgbouncer', { route: 'pooler' }, [
        ...ON_EVERY_SERVER,
        'test/advisor/safety.test.ts',
      ]),
    ],
  },
});

function project(
  name: string,
  postgresSetup: ProvidedContext['postgresSetup'],
  include: string[],
): TestProjectInlineConfiguration {
  return {
    test: {
      name,
      include,
      exclude: ['test/e2e/**', 'test/windows/**'],
      provide: { postgresSetup },
      env: { ORM_LENS_DIST: fileURLToPath(new URL('dist', import.meta.url)) },
      globalSetup: ['test/support/postgres-setup.ts'],
      testTimeout: 120_000,
      hookTimeout: 180_000,
    },
  };
}
