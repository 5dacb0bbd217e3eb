import type { Services } from '../services';

export function clearSlowQueries({ slowQueries }: Services): void {
  slowQueries.show(undefined);
}
