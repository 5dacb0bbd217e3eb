import { expect } from 'vitest';
import { createDatabase } from '../support/postgres';
import { compare } from './compare';
import type { Library } from './library';
import { generatePrograms } from './programs';

/** No answer is wrong, and only code that cannot be followed leaves one incomplete. Gives the number that are right. */
export async function checkPrograms(library: Library, count: number): Promise<number> {
  const programs = generatePrograms(library, 1, count);
  const outcomes = await compare(library, programs, (await createDatabase()).url);
  const having = (wanted) => outcomes.filter(({ result }) => result === wanted);

  expect(having('wrong')).toEqual([]);
  expect(having('admitted').filter(({ program }) => !program.isOpaque)).toEqual([]);
  return having('right').length;
}
