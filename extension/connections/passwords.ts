import type * as vscode from 'vscode';

/** The only place where passwords are kept: VS Code's SecretStorage, by a connection's id. */
export class Passwords {
  constructor(private readonly secrets: vscode.SecretStorage) {}

  async get(connectionId: string): Promise<string | undefined> {
    return this.secrets.get(keyOf(connectionId));
  }

  /** `undefined` forgets it. */
  async set(connectionId: string, password: string | undefined): Promise<void> {
    if (password === undefined) await this.secrets.delete(keyOf(connectionId));
    else await this.secrets.store(keyOf(connectionId), password);
  }
}

function keyOf(connectionId: string): string {
  return `password.v1.${connectionId}`;
}
