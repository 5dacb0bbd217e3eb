import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll } from 'vitest';
import { createInspector } from '../../server/inspector/create-inspector';
import type { Target } from '../../server/model/connection';
import type { Inspection } from '../../server/model/inspection';
import type { InspectRequest, SnapshotRequest } from '../../server/model/inspector';
import type { Statement } from '../../server/model/query';
import type { Snapshot } from '../../server/model/snapshot';
import { flattenPlan } from '../../server/postgres/plan/raw-node';
import { queryOf, SANDBOX_CACHE } from '../support/postgres-fixtures';

/** A real inspector, and a folder for the files that it writes and reads. */
export function useSnapshots() {
  const inspector = createInspector({ cacheFolder: SANDBOX_CACHE });
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'orm-lens-snapshots-'));
  afterAll(async () => {
    await inspector.dispose();
    fs.rmSync(folder, { recursive: true });
  });
  const newTarget = () =>
    ({ kind: 'snapshot', file: path.join(folder, `${randomUUID()}.json`) }) as const;
  return {
    inspector,
    folder,
    async take(server: Target, options: Partial<SnapshotRequest> = {}) {
      const target = newTarget();
      const written = await inspector.snapshot({ target: server, file: target.file, ...options });
      const text = fs.readFileSync(target.file, 'utf8');
      return { target, written, text, snapshot: JSON.parse(text) as Snapshot };
    },
    save(snapshot: unknown) {
      const target = newTarget();
      fs.writeFileSync(target.file, JSON.stringify(snapshot));
      return target;
    },
    explain: (target: Target, sql: string | Statement, more: Partial<InspectRequest> = {}) =>
      inspector.inspect({ query: queryOf(sql), target, ...more }),
  };
}

export function planOf({ statements: [statement] }: Inspection) {
  if (!statement.plan) throw new Error(statement.error);
  return statement.plan.Plan;
}

export function scansOf(inspection: Inspection) {
  return flattenPlan(planOf(inspection))
    .filter((node) => node['Relation Name'] ?? node['Index Name'])
    .map((node) => `${node['Node Type']} ${node['Index Name'] ?? node['Relation Name']}`);
}

const column = (name: string, type: string) => ({ name, type, sqlType: type, nullable: false });

/** As the first release with snapshots wrote it. Every later one must read it. */
export const FIRST_VERSION = {
  version: 1,
  takenAt: '2024-06-01T12:00:00Z',
  database: 'shop',
  postgres: '15.7',
  values: 'shared',
  collation: 'en_US.UTF-8',
  settings: { random_page_cost: '1.1', search_path: 'public', timezone: 'localtime' },
  definitions: [],
  tables: [
    {
      ...{ id: 'visit', schema: 'public', name: 'visit', kind: 'table' },
      columns: [column('id', 'bigint'), column('page', 'text'), column('at', 'date')],
      indexes: [{ name: 'visit_pkey', kind: 'primary-key', columns: ['id'], unique: true }],
      ...{ foreignKeys: [], constraints: [] },
    },
  ],
  statistics: [
    {
      ...{ schema: 'public', name: 'visit', rows: 1e9, pages: 8e6, visiblePages: 8e6 },
      columns: [
        { name: 'id', nullShare: 0, width: 8, distinct: -1, bounds: ['1', '1000000000'] },
        {
          ...{ name: 'page', nullShare: 0, width: 20, distinct: 90_000, bounds: 101 },
          ...{ common: ['home', 250_000], frequencies: [0.3, 0.1] },
        },
        { name: 'at', nullShare: 0, width: 4, distinct: 100, bounds: ['2024-02-22', '2024-06-01'] },
      ],
      indexes: [{ name: 'visit_pkey', rows: 1e9, pages: 2.7e6, columns: [] }],
    },
  ],
  statements: [{ sql: 'SELECT * FROM visit WHERE page = $1', calls: 3, totalMs: 9000 }],
};
