import * as vscode from 'vscode';
import type { Connection, Target } from '../../server/model/connection';
import type { WorkspaceStorage } from '../storage/workspace-storage';
import type { Passwords } from './passwords';

const KEY = 'connections';

export interface SavedConnection {
  /** Random, since secrets are shared by all workspaces and names are not unique among them. */
  readonly id: string;
  readonly connection: Connection;
}

/** A connection on its way to being saved. It has an id if it was saved before. */
export interface Draft {
  readonly id?: string;
  readonly connection: Connection;
  readonly password?: string;
}

interface StoredConnections {
  readonly version: 1;
  readonly saved: readonly SavedConnection[];
  /** Missing while plans come from the sandbox. */
  readonly activeId?: string;
}

/** The workspace's named connections, and which of them plans come from. */
export class Connections {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;

  constructor(
    private readonly storage: WorkspaceStorage,
    private readonly passwords: Passwords,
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
    if (!this.active) return { kind: 'sandbox' };
    const { connection, password } = await this.draftOf(this.active);
    return { kind: 'server', connection, password };
  }

  async draftOf(saved: SavedConnection): Promise<Draft> {
    return { ...saved, password: await this.passwords.get(saved.id) };
  }

  /** Saves it, in place of a connection of the same id or name and address, and makes it active. */
  async use({ connection, password, ...draft }: Draft): Promise<void> {
    const twin = this.saved.find(
      (other) =>
        other.connection.name === connection.name &&
        addressOf(other.connection) === addressOf(connection),
    );
    const id = draft.id ?? twin?.id ?? crypto.randomUUID();
    await this.passwords.set(id, password);
    await this.write({ saved: [{ id, connection }, ...this.without(id)], activeId: id });
  }

  useSandbox(): Promise<void> {
    return this.write({ activeId: undefined });
  }

  async remove(id: string): Promise<void> {
    await this.passwords.set(id, undefined);
    await this.write({ saved: this.without(id) });
  }

  private without(id: string): SavedConnection[] {
    return this.saved.filter((other) => other.id !== id);
  }

  private read(): StoredConnections {
    return this.storage.read<StoredConnections>(KEY, { version: 1, saved: [] });
  }

  private async write(changes: Partial<StoredConnections>): Promise<void> {
    await this.storage.write(KEY, { ...this.read(), ...changes });
    this.changed.fire();
  }
}

/** `app@localhost:5432/shop`, without the parts that are left to the PG* variables. */
export function addressOf({ user, host, port, database }: Connection): string {
  return [user && `${user}@`, host, port && `:${port}`, database && `/${database}`]
    .filter(Boolean)
    .join('');
}
