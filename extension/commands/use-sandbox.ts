import type { Services } from '../services';

export async function useSandbox({ connections, planPanel }: Services): Promise<void> {
  await connections.useSandbox();
  await planPanel.run();
}
