import { pickSaved } from '../connections/pick-target';
import type { Services } from '../services';

export async function removeConnection(services: Services): Promise<void> {
  const saved = await pickSaved(services, 'Forget which connection, with its password?');
  if (saved) await services.connections.remove(saved.id);
}
