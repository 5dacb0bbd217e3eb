import { signal } from '@preact/signals';
import type { Position, StoredPositions } from '../../server/model/diagram';
import { host } from './host';

const VERSION = 1;
/** Beyond this, the arrangements that were changed longest ago are dropped. */
const MOST_ARRANGEMENTS = 50;

export const storedPositions = signal<StoredPositions>({ version: VERSION, arrangements: {} });

/** What the user arranged for a scene, without any entry that storage has damaged. */
export function arrangementOf(key: string): Map<string, Position> {
  const { version, arrangements } = storedPositions.value;
  const entries = Object.entries((version === VERSION && arrangements?.[key]) || {});
  return new Map(entries.filter(([, at]) => Number.isFinite(at?.x) && Number.isFinite(at?.y)));
}

/** Stores where the tables of a scene stand, or with `undefined` forgets it. */
export function storeArrangement(
  key: string,
  positions: ReadonlyMap<string, Position> | undefined,
): void {
  const { version, arrangements = {} } = storedPositions.value;
  if (version > VERSION) return;
  const entries = Object.entries(arrangements).filter(([other]) => other !== key);
  if (positions) {
    const rounded = [...positions].map(([id, { x, y }]) => [
      id,
      { x: Math.round(x), y: Math.round(y) },
    ]);
    entries.push([key, Object.fromEntries(rounded)]);
  }
  storedPositions.value = {
    version: VERSION,
    arrangements: Object.fromEntries(entries.slice(-MOST_ARRANGEMENTS)),
  };
  host.send({ kind: 'store-positions', positions: storedPositions.value });
}
