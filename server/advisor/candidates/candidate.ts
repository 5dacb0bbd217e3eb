import type { IndexDefinition } from '../../model/suggestion';
import { shapeSql } from '../index-sql';
import type { TableFacts } from '../table-facts';

/** An index that might help, not yet verified. */
export interface Candidate extends Omit<IndexDefinition, 'name' | 'schema' | 'table'> {
  readonly table: TableFacts;
  /** How many of its leading keys are compared by equality. */
  readonly equalities: number;
  /**
   * Between candidates of about the same cost, a `textbook` one wins, since estimates hide skew.
   * An `extra` one has keys that must pay for themselves.
   */
  readonly standing: 'textbook' | 'ordinary' | 'extra';
  /** Whether it narrows a scan to a small part of the table by itself. */
  readonly isSelective: boolean;
  /** Whether it serves a branch of an OR, and so helps only along with others. */
  readonly isBranch?: boolean;
  /** What it does: `finds rows by "blogId"`. */
  readonly purpose: string;
}

/** Lowest first. */
export const STANDINGS: readonly Candidate['standing'][] = ['extra', 'ordinary', 'textbook'];

/** The same for equal candidates of different statements. */
export function candidateId(candidate: Candidate): string {
  return `${candidate.table.sqlName} ${shapeSql(candidate)}`;
}

export function hasExpression({ keys }: Candidate): boolean {
  return keys.some((key) => key.expression !== undefined);
}
