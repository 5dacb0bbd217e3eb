import type { Schema } from '../../model/schema';
import type { Snapshot } from '../../model/snapshot';

/** What a sandbox is built from. */
export interface SandboxSchema extends Pick<Schema, 'tables' | 'entities' | 'definitions'> {
  /** A table that has statistics here gets those in place of rows. */
  readonly measured?: Pick<Snapshot, 'takenAt' | 'collation' | 'settings' | 'statistics'>;
  /** By table id, a sentence for each part of it that the server does not have. */
  readonly additions?: ReadonlyMap<string, readonly string[]>;
}
