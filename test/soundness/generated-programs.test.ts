import { expect, test } from 'vitest';
import { createDatabase } from '../support/postgres';
import { compare } from './compare';
import { generatePrograms } from './programs';

test('a complete answer is what a generated program really sends, parameters included', async () => {
  const outcomes = await compare(generatePrograms(1, 300), (await createDatabase()).url);
  const having = (wanted) => outcomes.filter(({ result }) => result === wanted);

  expect(having('wrong')).toEqual([]);
  expect(having('admitted').filter(({ program }) => !program.isOpaque)).toEqual([]);
  expect(having('right').length).toBeGreaterThan(220);
});
