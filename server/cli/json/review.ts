import type { Review } from '../../model/review';
import { suggestionJson } from './inspection';
import { siteJson } from './query';

export function reviewJson(review: Review): object {
  const {
    source,
    queries,
    indexes,
    maintenance = [],
    needlessIndexes = [],
    skipped,
    notes = [],
  } = review;
  return {
    source,
    queries: queries.map(({ site, cost, finding }) => ({ ...siteJson(site), cost, finding })),
    suggestions: indexes.map(({ suggestion, serves }) => ({
      ...suggestionJson(suggestion),
      // Positions in one call's statements mean nothing across calls.
      statements: undefined,
      serves: serves.map(siteJson),
    })),
    maintenance,
    needlessIndexes,
    skipped: skipped.map(({ site, reason }) => ({ ...siteJson(site), reason })),
    adviceNotes: notes,
  };
}
