import type { Control, Sizing } from '../model/inspector';
import type { PlanSource } from '../model/plan';
import type { Schema } from '../model/schema';
import type { Snapshot } from '../model/snapshot';
import type { Database } from '../postgres/database';
import type { Sandbox } from '../postgres/sandbox/sandbox';
import { snapshotSchema } from './snapshot-schema';

export interface SnapshotUse extends Sizing {
  readonly snapshot: Snapshot;
  /** What the plans are said to come from. */
  readonly source: PlanSource;
  readonly schema?: Schema;
}

/** The sandbox, with a snapshot's tables and statistics. Nothing can be run there. */
export async function openSnapshot(
  sandbox: Sandbox,
  { snapshot, source, schema, rows, actualSizes }: SnapshotUse,
  control: Control,
): Promise<Database> {
  const database = await sandbox.open(snapshotSchema(snapshot, schema), control, {
    rows,
    actualSizes,
  });
  return {
    ...database,
    unscaled: undefined,
    get source() {
      const { version, sizes, unknownTables } = database.source;
      return { ...source, sandboxVersion: version, sizes, unknownTables };
    },
  };
}
