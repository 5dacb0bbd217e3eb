/** Postgres cuts longer names short. */
export const LONGEST_NAME_BYTES = 63;

/** The name as Postgres, and its parser, keep it: cut short at a whole character. */
export function storedName(name: string): string {
  return Buffer.from(name)
    .toString('utf8', 0, LONGEST_NAME_BYTES)
    .replace(/\uFFFD$/, '');
}
