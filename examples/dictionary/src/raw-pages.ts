import type { DataSource } from 'typeorm';
import { PAGE_SIZE } from './dictionary';

export interface WordRow {
  id: string;
  word: string;
  definitions: { id: string; meaning: string }[];
}

/** `total` is the number of the user's words, as `getManyAndCount` gives it. */
export type CountedWordRow = WordRow & { total: number };

/**
 * `Dictionary.page` in a single statement, four ways. Explain one, pin the result, and explain
 * another to see them side by side.
 */
export class RawPages {
  constructor(private readonly dataSource: DataSource) {}

  /** Groups the definitions of all the user's words, and then keeps a page. */
  byJsonAggregation(userId: string, pageNumber = 1): Promise<CountedWordRow[]> {
    return this.dataSource.query(
      `SELECT v.id, v.word, count(*) OVER ()::int AS total,
         coalesce(json_agg(json_build_object('id', d.id, 'meaning', d.meaning))
           FILTER (WHERE d.id IS NOT NULL), '[]') AS definitions
       FROM "Vocabulary" v
       LEFT JOIN "Definition" d ON d."vocabularyId" = v.id
       WHERE v."userId" = $1
       GROUP BY v.id
       ORDER BY v.word DESC
       LIMIT $2 OFFSET $3`,
      [userId, PAGE_SIZE, (pageNumber - 1) * PAGE_SIZE],
    );
  }

  /** Numbers the words first, and joins only those on the page. */
  byRowNumber(userId: string, pageNumber = 1): Promise<CountedWordRow[]> {
    return this.dataSource.query(
      `WITH numbered AS (
         SELECT id, word, row_number() OVER (ORDER BY word DESC) AS position,
           count(*) OVER ()::int AS total
         FROM "Vocabulary"
         WHERE "userId" = $1)
       SELECT v.id, v.word, v.total,
         coalesce(json_agg(json_build_object('id', d.id, 'meaning', d.meaning))
           FILTER (WHERE d.id IS NOT NULL), '[]') AS definitions
       FROM numbered v
       LEFT JOIN "Definition" d ON d."vocabularyId" = v.id
       WHERE v.position BETWEEN $3::int + 1 AND $3::int + $2::int
       GROUP BY v.id, v.word, v.total
       ORDER BY v.word DESC`,
      [userId, PAGE_SIZE, (pageNumber - 1) * PAGE_SIZE],
    );
  }

  /** Runs a subquery for each of the user's words. Without an index, each reads every definition. */
  byLateralJoin(userId: string, pageNumber = 1): Promise<CountedWordRow[]> {
    return this.dataSource.query(
      `SELECT v.id, v.word, count(*) OVER ()::int AS total, d.definitions
       FROM "Vocabulary" v
       CROSS JOIN LATERAL (
         SELECT coalesce(json_agg(json_build_object('id', id, 'meaning', meaning)), '[]') AS definitions
         FROM "Definition"
         WHERE "vocabularyId" = v.id) d
       WHERE v."userId" = $1
       ORDER BY v.word DESC
       LIMIT $2 OFFSET $3`,
      [userId, PAGE_SIZE, (pageNumber - 1) * PAGE_SIZE],
    );
  }

  /** Goes on from the last word of the page before. It costs the same at any depth, and has no total. */
  byKeyset(userId: string, lastWord: string): Promise<WordRow[]> {
    return this.dataSource.query(
      `SELECT v.id, v.word,
         coalesce(json_agg(json_build_object('id', d.id, 'meaning', d.meaning))
           FILTER (WHERE d.id IS NOT NULL), '[]') AS definitions
       FROM (
         SELECT id, word FROM "Vocabulary"
         WHERE "userId" = $1 AND word < $2
         ORDER BY word DESC
         LIMIT $3) v
       LEFT JOIN "Definition" d ON d."vocabularyId" = v.id
       GROUP BY v.id, v.word
       ORDER BY v.word DESC`,
      [userId, lastWord, PAGE_SIZE],
    );
  }
}
