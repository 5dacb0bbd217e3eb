import type { IndexDefinition } from '../../model/suggestion';
import { shapeSql, subsumes } from '../index-sql';
import type { TableFacts } from './table-facts';

/** An index that might help, not yet verified. */
export interface Candidate extends Omit<IndexDefinition, 'name' | 'schema' | 'table'> {
  readonly table: TableFacts;
  /** How many of its leading keys are compared by equality. */
  readonly equalities: number;
  /**
   * Between candidates of about the same cost, a `textbook` one wins, since estimates hide skew.
   * An `extra` one has keys that must pay for themselves. A `long-shot` has tie-breakers, which
   * seldom matter and often take a hand-written migration, and must pay several times over.
   */
  readonly standing: 'textbook' | 'ordinary' | 'extra' | 'long-shot';
  /**
   * How much of the table's pages it leaves to read: surely few (`narrow`), nearly all though it
   * skips most rows (`scattered`), or as many as the plan around it asks for.
   */
  readonly reach: 'narrow' | 'unknown' | 'scattered';
  /** Whether it serves a branch of an OR, and so helps only along with others. */
  readonly isBranch?: boolean;
  /** Whether all that it adds to an existing index is to spare visits to the table. */
  readonly onlyCovers?: boolean;
  /** What it does: `finds rows by "blogId"`. */
  readonly purpose: string;
}

/** Lowest first. */
export const STANDINGS: readonly Candidate['standing'][] = [
  'long-shot',
  'extra',
  'ordinary',
  'textbook',
];

/** The same for equal candidates of different statements. */
export function candidateId(candidate: Candidate): string {
  return `${candidate.table.sqlName} ${shapeSql(candidate)}`;
}

export function hasExpression({ keys }: Candidate): boolean {
  return keys.some((key) => key.expression !== undefined);
}

/** Whether `index` serves every look-up that `other` serves. */
export function serves(index: Candidate, other: Candidate): boolean {
  return index.table === other.table && subsumes(index, other, other.equalities);
}
