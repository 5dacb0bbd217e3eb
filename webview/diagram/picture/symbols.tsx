import type { VNode } from 'preact';
import type { Row } from '../../../server/model/diagram';

const DIAMOND = 'M6 3l3 3-3 3-3-3z';
const EYE = 'M.5 6Q6-.5 11.5 6Q6 12.5 .5 6zM6 5a1 1 0 0 0 0 2a1 1 0 0 0 0-2';

/** Each is drawn in a square of 12. They are paths and not a font, so that exports keep them. */
export const SYMBOLS = {
  primary: {
    meaning: 'primary key',
    path: 'M8 1.5a2.5 2.5 0 0 0 0 5a2.5 2.5 0 0 0 0-5M6.2 5.8L1.5 10.5l1 1M3.5 8.5l1.5 1.5',
  },
  foreign: {
    meaning: 'foreign key',
    path: 'M4.5 3.5h-1.5a2.5 2.5 0 0 0 0 5h1.5M7.5 3.5h1.5a2.5 2.5 0 0 1 0 5h-1.5M3.8 6h4.4',
  },
  required: { meaning: 'not null', path: DIAMOND },
  nullable: { meaning: 'nullable', path: DIAMOND },
  unique: { meaning: 'unique', path: 'M3 2.5v4a3 3 0 0 0 6 0v-4' },
  indexed: { meaning: 'indexed', path: 'M7 1.5L3 6.8h3L5 10.5l4-5.3h-3z' },
  unindexed: { meaning: 'foreign key without an index', path: 'M6 1.5l5 9H1zM6 5v2.3M6 8.9v.1' },
  subtypes: { meaning: 'entities that inherit the table', path: 'M6 1.5l4 5H2zM6 6.5V11' },
  many: { meaning: 'many to many', path: 'M1 6h10M1 3l3 3-3 3M11 3L8 6l3 3' },
  exposed: { meaning: 'exposed in JSON', path: EYE },
  conditional: { meaning: 'exposed under a condition', path: EYE },
  hidden: { meaning: 'hidden from JSON', path: `${EYE}M1.5 11l9-10` },
};

export type SymbolName = keyof typeof SYMBOLS;

export function RowSymbol({ name, x, y }: { name: SymbolName; x: number; y: number }): VNode {
  return (
    <path class={`symbol ${name}`} d={SYMBOLS[name].path} transform={`translate(${x} ${y})`} />
  );
}

/** The symbol before a row's name. */
export function symbolOf(row: Row): SymbolName {
  if (row.primary) return 'primary';
  if (row.links.length > 0) return 'foreign';
  return row.nullable ? 'nullable' : 'required';
}

/** The symbols after it. */
export function marksOf(row: Row): SymbolName[] {
  const marks: SymbolName[] = [];
  if (row.primary && row.links.length > 0) marks.push('foreign');
  if (row.links.some((link) => !link.indexed)) marks.push('unindexed');
  else if (row.unique) marks.push('unique');
  else if (row.indexed && !row.primary) marks.push('indexed');
  if (row.exposure) marks.push(row.exposure);
  return marks;
}
