import type { Review, ReviewedIndex, ReviewedQuery } from './review';
import { siteId, type SiteLoads } from './site-load';

/** Puts first what really takes the most time. What no load was seen of keeps its order, after the rest. */
export function weighReview(review: Review, loads: SiteLoads = {}): Review {
  const queries = review.queries.map((query) => ({ ...query, load: loads[siteId(query.site)] }));
  if (!queries.some(({ load }) => load)) return review;
  const served = servedAmong(queries);
  return {
    ...review,
    queries: queries.sort((left, right) => busiestFirst([left], [right])),
    indexes: review.indexes.toSorted((left, right) => busiestFirst(served(left), served(right))),
  };
}

/** By the time that they took, and where a log has no times, by calls times cost. */
export function busiestFirst(
  left: readonly ReviewedQuery[],
  right: readonly ReviewedQuery[],
): number {
  const total = (queries: readonly ReviewedQuery[], key: 'totalMs' | 'calls'): number =>
    queries.reduce(
      (sum, { load, cost }) =>
        sum + (load?.share ?? 0) * (load?.[key] ?? 0) * (key === 'calls' ? cost : 1),
      0,
    );
  return (
    total(right, 'totalMs') - total(left, 'totalMs') || total(right, 'calls') - total(left, 'calls')
  );
}

export function servedAmong(
  queries: readonly ReviewedQuery[],
): (index: ReviewedIndex) => ReviewedQuery[] {
  const byId = new Map(queries.map((query) => [siteId(query.site), query]));
  return ({ serves }) => serves.flatMap((site) => byId.get(siteId(site)) ?? []);
}
