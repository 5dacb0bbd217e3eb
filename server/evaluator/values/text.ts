import type { ts } from 'ts-morph';
import { Unknown } from './unknown';
import { ClassValue, Foreign, isPrimitive, type Value } from './values';

const OPEN = '\uE000';
const CLOSE = '\uE001';

/** Matches a hole; its first group is the hole's number. */
export const HOLE = new RegExp(`${OPEN}(\\d+)${CLOSE}`, 'g');

/** Starts the text that a library's symbol is as a key. `Object.keys` and its kin leave those out. */
export const SYMBOL = '\uE003';

export interface Hole {
  readonly unknown: Unknown;
  /** The expression that was pasted. */
  readonly node: ts.Node | undefined;
}

/**
 * Text with unknown pieces is an ordinary string with a private-use marker for each piece. So it
 * survives `join`, `replace` and a trip through the real library, and no piece is ever dropped.
 */
export class Holes {
  private readonly holes: Hole[] = [];

  /** Lets the markers of another evaluation keep their meaning here. Call it before any is made. */
  continueFrom(other: Holes, copy: (unknown: Unknown) => Unknown): void {
    this.holes.push(...other.holes.map(({ unknown, node }) => ({ unknown: copy(unknown), node })));
  }

  /** The marker of an unknown. */
  mark(unknown: Unknown, node: ts.Node | undefined = unknown.node): string {
    let index = this.holes.findIndex((hole) => hole.unknown === unknown && hole.node === node);
    if (index < 0) index = this.holes.push({ unknown, node }) - 1;
    return markerAt(index);
  }

  /** The same number for each use of one unknown. */
  numberOf(unknown: Unknown): number {
    const index = this.holes.findIndex((hole) => hole.unknown === unknown);
    return index < 0 ? this.holes.push({ unknown, node: unknown.node }) - 1 : index;
  }

  at(index: string): Hole | undefined {
    return this.holes[Number(index)];
  }

  in(text: string): Hole[] {
    if (!text.includes(OPEN)) return [];
    return [...text.matchAll(HOLE)].flatMap((match) => this.at(match[1] ?? '') ?? []);
  }

  /** What JavaScript makes of a value in a template, with a marker for what is unknown. */
  stringify(value: Value, node?: ts.Node, depth = 0): string {
    if (value instanceof Unknown) return this.mark(value, node);
    if (isPrimitive(value) || value instanceof RegExp || value instanceof Date)
      return String(value);
    if (value instanceof ClassValue) return `class ${value.name}`;
    if (value instanceof Foreign && value.asText) return value.asText();
    if (!Array.isArray(value)) return '[object Object]';
    return depth > 4 ? '' : value.map((item) => this.stringify(item ?? '', node, depth + 1)).join();
  }
}

export function markerAt(index: number): string {
  return `${OPEN}${index}${CLOSE}`;
}

export function hasHoles(value: Value): value is string & { readonly hasHoles: true } {
  return typeof value === 'string' && value.includes(OPEN);
}
