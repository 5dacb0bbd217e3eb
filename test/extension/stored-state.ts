import { vi } from 'vitest';
import { Connections } from '../../extension/connections/connections';
import { OfflinePlanning } from '../../extension/connections/offline-planning';
import { Secrets } from '../../extension/connections/secrets';
import { WorkspaceStorage } from '../../extension/storage/workspace-storage';

vi.mock('vscode', () => ({
  workspace: { isTrusted: true },
  EventEmitter: class {
    fire() {}
  },
}));

/** The workspace's storage over `disk`, which gets JSON as VS Code's does. */
export function storageOver(disk: Record<string, any>, warn = vi.fn()) {
  const memento = {
    get: (key: string) => disk[key],
    update: async (key: string, value: unknown) =>
      void (disk[key] = JSON.parse(JSON.stringify(value))),
  };
  return new WorkspaceStorage(memento, warn);
}

export function connectionsOver(
  disk: Record<string, any>,
  keyring: Record<string, string>,
  settings = {},
) {
  const secrets = new Secrets({
    get: async (key) => keyring[key],
    store: async (key, value) => void (keyring[key] = value),
    delete: async (key) => void delete keyring[key],
  });
  const storage = storageOver(disk);
  return new Connections(storage, secrets, new OfflinePlanning(storage, async () => settings));
}
