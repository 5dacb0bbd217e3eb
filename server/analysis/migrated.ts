import { isSameList } from '../adapter/classes/same-list';
import type { IndexedApplication } from '../adapter/indexer';
import { once } from 'es-toolkit';
import type { MigrationFacts } from '../checks/checked-project';
import { findNewMigrations } from '../migrations/new-migrations';
import type { AnalysisOptions } from '../model/analysis';
import { withMigrations, type Merged } from '../migrations/merge';
import type { MigrationSet, Replayed } from '../migrations/migration';
import type { Table } from '../model/schema';
import type { Problem } from '../model/source';
import type { Workspace } from '../workspace/workspace';

/** An application whose schema has all that its migrations make. */
export interface MigratedApplication extends IndexedApplication {
  readonly migrated?: {
    readonly set: MigrationSet;
    readonly replayed: Replayed | undefined;
    /** What the entities alone say. */
    readonly declared: readonly Table[];
    readonly problems: readonly Problem[];
  };
}

/** Keeps the last replay of each application's migrations, until a file that it read changes. */
export class Migrations {
  private readonly replays = new Map<string, Replayed>();
  private readonly merges = new Map<string, { inputs: readonly unknown[]; merged: Merged }>();

  constructor(private readonly workspace: Workspace) {}

  /** Gives whether any replay is new. */
  async read(applications: readonly MigratedApplication[]): Promise<boolean> {
    let isNew = false;
    for (const { schema, migrated } of applications) {
      if (!migrated?.set.files.length) continue;
      const { set } = migrated;
      // The replay needs Postgres's parser, which a workspace without migrations should not wait for.
      const { replay } = await import('../migrations/replay');
      const key = ['replay', set.key, ...set.files].join('\0');
      const replayed = await this.workspace.memos.getInTime(key, () => replay(set));
      isNew ||= replayed !== this.replays.get(schema.id);
      this.replays.set(schema.id, replayed);
    }
    return isNew;
  }

  addTo(application: IndexedApplication): MigratedApplication {
    const set = application.migrations?.();
    if (!set) return application;
    const declared = application.schema.tables;
    const replayed = set.files.length ? this.replays.get(application.schema.id) : undefined;
    const { problems = [], ...parts } = replayed
      ? this.merge(application.schema.id, declared, replayed)
      : {};
    const schema = { ...application.schema, ...parts, migrationsFolder: set.folder };
    return { ...application, schema, migrated: { set, replayed, declared, problems } };
  }

  /** Most edits change neither side, and the tables should then stay the same objects. */
  private merge(id: string, declared: readonly Table[], replayed: Replayed): Merged {
    const inputs = [replayed, ...declared];
    const last = this.merges.get(id);
    if (last && isSameList(last.inputs, inputs)) return last.merged;
    const merged = withMigrations(declared, replayed);
    this.merges.set(id, { inputs, merged });
    return merged;
  }
}

export function migrationFacts(
  application: MigratedApplication | undefined,
  { roots, since }: AnalysisOptions,
): MigrationFacts | undefined {
  const { replayed, declared = [], set } = application?.migrated ?? {};
  if (!replayed) return undefined;
  const added = once(
    () => new Set(findNewMigrations(replayed.migrations, roots, since).map(({ id }) => id)),
  );
  return {
    replayed,
    declared,
    synchronizes: set?.synchronizes ?? false,
    isNew: (id) => added().has(id),
  };
}
