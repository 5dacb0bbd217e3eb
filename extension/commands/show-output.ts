import type { Services } from '../services';

export function showOutput({ log }: Services): void {
  log.channel.show();
}
