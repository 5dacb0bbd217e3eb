import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatSql } from '../../server/sql/format';
import { loadSqlParser } from '../../server/sql/parse';
import { quoteIdentifier, quoteLiteral } from '../../server/sql/quote';
import { findNodes, findRelations } from '../../server/sql/tree';

test('statements are split by the grammar, not at every semicolon', async () => {
  const { split } = await loadSqlParser();
  expect(split(`SET a.b = 'é;😀'; /* ; */ SELECT $$;$$ ;;`)).toEqual([
    `SET a.b = 'é;😀'`,
    'SELECT $$;$$',
  ]);
  expect(split(' ')).toEqual([]);
  expect(() => split('SELEC 1')).toThrow('syntax error');
});

test('tokens are placed by string index', async () => {
  const sql = `SELECT 'é😀', $1`;
  const tokens = (await loadSqlParser()).scan(sql);
  expect(tokens.map(({ start, end }) => sql.slice(start, end))).toEqual([
    'SELECT',
    `'é😀'`,
    ',',
    '$1',
  ]);
});

test('quoted text stays text', async () => {
  const parser = await loadSqlParser();
  const texts = fc.string({ unit: fc.constantFrom(...`"'\\;-/*$ \naé`), minLength: 1 });
  const property = fc.property(texts, (text) => {
    const trees = parser.parse(
      `DELETE FROM ${quoteIdentifier(text)} WHERE a = ${quoteLiteral(text)}`,
    );
    expect(findRelations(trees).map(({ relname }) => relname)).toEqual([text]);
    expect(findNodes(trees, 'A_Const').map(({ sval }) => sval?.sval)).toEqual([text]);
  });
  fc.assert(property, { seed: 1 });
});

test('formatting keeps placeholders, and leaves unreadable text alone', () => {
  expect(formatSql('SELECT "a" FROM t WHERE a = $1')).toBe(
    'SELECT\n  "a"\nFROM\n  t\nWHERE\n  a = $1',
  );
  expect(formatSql(`SELECT 'open`)).toBe(`SELECT 'open`);
});
