import type { PlanningSettings } from '../../server/model/analysis';
import type { Rows } from '../../server/model/table-sizes';
import type { WorkspaceStorage } from '../storage/workspace-storage';

const KEY = 'planning';

interface StoredPlanning {
  readonly version: 1;
  /** The file that was picked, or false for the sandbox. Until either is, the settings decide. */
  readonly snapshot?: string | false;
  readonly rows: Rows;
}

/** The snapshot and the sizes that the user has chosen, over those of the project's settings. */
export class OfflinePlanning {
  private project: PlanningSettings = {};

  constructor(
    private readonly storage: WorkspaceStorage,
    private readonly readProject: () => Promise<PlanningSettings>,
  ) {}

  /** Where plans come from while no server is chosen. Without one, that is the sandbox. */
  get snapshot(): string | undefined {
    return (this.read().snapshot ?? this.project.snapshot) || undefined;
  }

  /** The snapshots to offer. */
  get known(): string[] {
    return [...new Set([this.snapshot, this.project.snapshot])].filter(
      (file) => file !== undefined,
    );
  }

  get rows(): Rows {
    return { ...this.project.rows, ...this.read().rows };
  }

  /** Reads the project's settings again, and tells whether that changed the snapshot. */
  async refresh(): Promise<boolean> {
    const before = this.snapshot;
    this.project = await this.readProject();
    return this.snapshot !== before;
  }

  use(snapshot: string | false): Promise<void> {
    // Picking the project's own snapshot goes back to following the settings.
    const isProjects = (snapshot || undefined) === this.project.snapshot;
    return this.write({ snapshot: isProjects ? undefined : snapshot });
  }

  /** Without `rows`, the table gets its own size again. */
  assume(table: string, rows: number | undefined): Promise<void> {
    const others = Object.entries(this.read().rows).filter(([other]) => other !== table);
    return this.write({
      rows: Object.fromEntries(rows ? [...others, [table, rows]] : others) as Rows,
    });
  }

  private read(): StoredPlanning {
    return this.storage.read<StoredPlanning>(KEY, { version: 1, rows: {} });
  }

  private write(changes: Partial<StoredPlanning>): Promise<void> {
    return this.storage.write(KEY, { ...this.read(), ...changes });
  }
}
