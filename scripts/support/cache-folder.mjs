import os from 'node:os';
import path from 'node:path';

/** Where a large tool of the tests is kept, for all checkouts. */
export function cacheFolder(name) {
  const caches = process.env.XDG_CACHE_HOME || path.join(os.homedir(), '.cache');
  return path.join(caches, 'orm-lens', name);
}
