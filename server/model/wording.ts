/* Small phrases that every front end words the same way. */

/** `1 table`, `2 tables` */
export function count(amount: number, noun: string, plural = `${noun}s`): string {
  return `${amount} ${amount === 1 ? noun : plural}`;
}

export function capitalize(phrase: string): string {
  return phrase.charAt(0).toUpperCase() + phrase.slice(1);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** `1,370` or `8.31`: a planner's estimate means no more than three digits. */
export function estimate(value: number): string {
  return value.toLocaleString('en-US', { maximumSignificantDigits: 3 });
}
