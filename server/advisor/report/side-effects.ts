import { quoteIdentifier } from '../../sql/quote';
import type { Candidate } from '../data/candidate';
import { operandSql, subsumes } from '../index-sql';
import { listOf } from '../wording';

/** What keeping the index up to date adds to writes, in words. */
export function writeCost({ table, method, keys, include = [], where }: Candidate): string {
  const count = table.indexes.length;
  const entries = method === 'gin' ? 'several entries' : 'one entry';
  const row = where ? `Each new row where ${where}` : 'Each new row';
  return (
    `${row} adds ${entries} to it, beside the ${count === 1 ? 'one index' : `${count} indexes`} ` +
    `that ${quoteIdentifier(table.name)} has now, and an update of ` +
    `${listOf([...keys.map(operandSql), ...include.map(quoteIdentifier)], 'disjunction')} must write to every index.`
  );
}

/** The existing indexes that enforce nothing, and whose look-ups the candidate serves too. */
export function redundantIndexes(candidate: Candidate): string[] {
  return candidate.table.indexes
    .filter((index) => index.role === 'plain')
    .filter((index) => subsumes(candidate, index))
    .map(({ name }) => name);
}
