import { pickTarget } from '../connections/pick-target';
import type { Services } from '../services';

export async function connect(services: Services): Promise<void> {
  if (await pickTarget(services)) await services.planPanel.run();
}
