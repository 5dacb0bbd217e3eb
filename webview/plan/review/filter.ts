import type { QuerySite } from '../../../server/model/query';
import type { Review } from '../../../server/model/review';

/** The parts of a review that have every word of the text, in a table, a file or a name. */
export function filtered(review: Review, text: string): Review {
  const words = text.toLowerCase().split(/\s+/).filter(Boolean);
  if (words.length === 0) return review;
  const matches = (...texts: readonly string[]): boolean => {
    const all = texts.join('\n').toLowerCase();
    return words.every((word) => all.includes(word));
  };
  // The key starts with the file's path below the root, whose own name would match everything.
  const textOf = ({ title, key }: QuerySite): string => `${title}\n${key}`;
  return {
    ...review,
    queries: review.queries.filter(({ site, tables }) => matches(textOf(site), ...tables)),
    indexes: review.indexes.filter(({ suggestion, serves }) =>
      serves.some((site) => matches(suggestion.sql, textOf(site))),
    ),
    skipped: review.skipped.filter(({ site, reason }) => matches(textOf(site), reason)),
    leftOut: review.leftOut?.filter(({ sql }) => matches(sql)),
    maintenance: review.maintenance?.filter(({ sql }) => matches(sql)),
    needlessIndexes: review.needlessIndexes?.filter(({ sql, table }) => matches(sql, table)),
  };
}
