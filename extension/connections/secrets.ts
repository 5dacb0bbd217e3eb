import type * as vscode from 'vscode';
import type { Access, ConnectionParameters } from '../../server/model/connection';

type ConnectionSecrets = Omit<Access, 'connection'>;

/** The only place where secrets are kept: VS Code's SecretStorage, by a connection's id. */
export class Secrets {
  constructor(private readonly storage: Pick<vscode.SecretStorage, 'get' | 'store' | 'delete'>) {}

  async get(connectionId: string): Promise<ConnectionSecrets> {
    const parameters = await this.storage.get(`parameters.v1.${connectionId}`);
    return {
      password: await this.storage.get(`password.v1.${connectionId}`),
      secretParameters: parameters ? (JSON.parse(parameters) as ConnectionParameters) : undefined,
    };
  }

  /** What is missing is forgotten. */
  async set(
    connectionId: string,
    { password, secretParameters }: ConnectionSecrets,
  ): Promise<void> {
    await this.put(`password.v1.${connectionId}`, password);
    await this.put(`parameters.v1.${connectionId}`, JSON.stringify(secretParameters));
  }

  private put(key: string, value: string | undefined): Thenable<void> {
    return value === undefined ? this.storage.delete(key) : this.storage.store(key, value);
  }
}
