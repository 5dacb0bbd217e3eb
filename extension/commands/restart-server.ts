import type { Services } from '../services';

export async function restartServer({ server }: Services): Promise<void> {
  await server.stop();
  await server.start();
}
