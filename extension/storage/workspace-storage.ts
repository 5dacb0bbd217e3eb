import type * as vscode from 'vscode';

export interface Versioned {
  readonly version: number;
}

/**
 * What is kept for a workspace between sessions. Data that a later release wrote is left as it is:
 * changes to it last only until the window closes.
 */
export class WorkspaceStorage {
  private readonly unsaved = new Map<string, Versioned>();

  constructor(
    private readonly memento: Pick<vscode.Memento, 'get' | 'update'>,
    private readonly warn: (message: string) => void,
  ) {}

  /** Whatever is stored, for a reader that checks the version itself. */
  readAnyVersion<Data extends Versioned>(key: string): Data | undefined {
    return (this.unsaved.get(key) as Data | undefined) ?? this.memento.get<Data>(key);
  }

  /** `empty` stands in for data that is missing or of another version than its own. */
  read<Data extends Versioned>(key: string, empty: Data): Data {
    const stored = this.readAnyVersion<Data>(key);
    return stored?.version === empty.version ? stored : empty;
  }

  async write<Data extends Versioned>(key: string, data: Data): Promise<void> {
    const storedVersion = this.memento.get<Versioned>(key)?.version ?? 0;
    if (storedVersion <= data.version) return this.memento.update(key, data);
    this.unsaved.set(key, data);
    this.warn(`A later ORM Lens stored the ${key}, so this change lasts until the window closes.`);
  }
}
