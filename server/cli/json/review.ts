import type { Review } from '../../model/review';
import { suggestionJson } from './inspection';
import { siteJson } from './query';

export function reviewJson(review: Review): object {
  const {
    source,
    queries,
    indexes,
    leftOut = [],
    maintenance = [],
    needlessIndexes = [],
    skipped,
    notes = [],
  } = review;
  return {
    source,
    queries: queries.map(({ site, ...figures }) => ({ ...siteJson(site), ...figures })),
    suggestions: indexes.map(({ suggestion, serves }) => ({
      ...suggestionJson(suggestion),
      // Positions in one call's statements mean nothing across calls.
      statements: undefined,
      serves: serves.map(siteJson),
    })),
    leftOut,
    maintenance,
    needlessIndexes,
    skipped: skipped.map(({ site, reason }) => ({ ...siteJson(site), reason })),
    adviceNotes: notes,
  };
}
