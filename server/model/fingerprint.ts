import type { Query } from './query';

/** Equal for two parts of the model that differ only in where they stand in the source. */
export function fingerprintOf(part: unknown): string {
  return JSON.stringify(part ?? null, (_key, value: unknown) => (isSpan(value) ? true : value));
}

/** Equal for two calls that send the same, and so have the same plans. */
export function sentBy({ statements, settings }: Query): string {
  return fingerprintOf([statements, settings]);
}

function isSpan(value: unknown): boolean {
  return typeof value === 'object' && value !== null && 'file' in value && 'start' in value;
}
