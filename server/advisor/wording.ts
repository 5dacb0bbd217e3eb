/** `a`, `a and b`, or `a, b and c`. */
export function listOf(
  items: readonly string[],
  type: Intl.ListFormatType = 'conjunction',
): string {
  return new Intl.ListFormat('en-GB', { type }).format(items);
}

/** A count or a cost: `12,345`. */
export function rounded(figure: number): string {
  return Math.round(figure).toLocaleString('en-US');
}

/** `25%`, or `0.25%` where it is small. */
export function percent(share: number): string {
  return `${Number((share * 100).toPrecision(2))}%`;
}
