import * as vscode from 'vscode';
import type { Access, Connection, Target } from '../../server/model/connection';
import type { WorkspaceStorage } from '../storage/workspace-storage';
import type { OfflinePlanning } from './offline-planning';
import type { Secrets } from './secrets';

const KEY = 'connections';
/** Version 1 has no `parameters`. Its readers must not connect without them, so they get none. */
const VERSION = 2;

export interface SavedConnection {
  /** Random, since secrets are shared by all workspaces and names are not unique among them. */
  readonly id: string;
  readonly connection: Connection;
}

/** A connection on its way to being saved. It has an id if it was saved before. */
export interface Draft extends Access {
  readonly id?: string;
}

interface StoredConnections {
  readonly version: number;
  readonly saved: readonly SavedConnection[];
  /** Missing while plans come from the sandbox or a snapshot. */
  readonly activeId?: string;
}

/** The workspace's named connections, and which of them plans come from. */
export class Connections {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;

  constructor(
    private readonly storage: WorkspaceStorage,
    private readonly secrets: Secrets,
    readonly offline: OfflinePlanning,
  ) {}

  get saved(): readonly SavedConnection[] {
    return this.read().saved;
  }

  /** None in Restricted Mode. */
  get active(): SavedConnection | undefined {
    const { saved, activeId } = this.read();
    return vscode.workspace.isTrusted ? saved.find(({ id }) => id === activeId) : undefined;
  }

  async target(): Promise<Target> {
    await this.refresh();
    if (this.active) return targetOf(await this.draftOf(this.active));
    const file = this.offline.snapshot;
    return file === undefined ? { kind: 'sandbox' } : { kind: 'snapshot', file };
  }

  /** The project's settings may have come to name another snapshot. */
  async refresh(): Promise<void> {
    if (await this.offline.refresh()) this.changed.fire();
  }

  async draftOf(saved: SavedConnection): Promise<Draft> {
    return { ...saved, ...(await this.secrets.get(saved.id)) };
  }

  /** Saves it, in place of a connection of the same id or name and address, and makes it active. */
  async use(draft: Draft): Promise<void> {
    const { connection } = draft;
    const twin = this.saved.find(
      (other) =>
        other.connection.name === connection.name &&
        addressOf(other.connection) === addressOf(connection),
    );
    const id = draft.id ?? twin?.id ?? crypto.randomUUID();
    await this.secrets.set(id, draft);
    await this.write({ saved: [{ id, connection }, ...this.without(id)], activeId: id });
  }

  useSandbox(): Promise<void> {
    return this.useSnapshot(false);
  }

  /** With false, plans come from the sandbox. */
  async useSnapshot(file: string | false): Promise<void> {
    await this.offline.use(file);
    await this.write({ activeId: undefined });
  }

  async remove(id: string): Promise<void> {
    await this.secrets.set(id, {});
    await this.write({ saved: this.without(id) });
  }

  private without(id: string): SavedConnection[] {
    return this.saved.filter((other) => other.id !== id);
  }

  private read(): StoredConnections {
    const stored = this.storage.readAnyVersion<StoredConnections>(KEY);
    return { ...(stored && stored.version <= VERSION ? stored : { saved: [] }), version: VERSION };
  }

  private async write(changes: Partial<StoredConnections>): Promise<void> {
    await this.storage.write(KEY, { ...this.read(), ...changes });
    this.changed.fire();
  }
}

export function targetOf({ connection, password, secretParameters }: Access): Target {
  return { kind: 'server', connection, password, secretParameters };
}

/** `app@localhost:5432/shop`, without the parts that are left to the PG* variables. */
export function addressOf({ user, host, port, database, parameters }: Connection): string {
  // Whoever picks a connection must see where its password would go.
  const dialled = parameters?.hostaddr && ` at ${parameters.hostaddr}`;
  return [user && `${user}@`, host, port && `:${port}`, database && `/${database}`, dialled]
    .filter(Boolean)
    .join('');
}
