import type { Review } from '../../model/review';
import { suggestionJson } from './inspection';
import { siteJson } from './query';

export function reviewJson({ source, queries, indexes, skipped, notes = [] }: Review): object {
  return {
    source,
    queries: queries.map(({ site, cost, finding }) => ({ ...siteJson(site), cost, finding })),
    suggestions: indexes.map(({ suggestion, serves }) => ({
      ...suggestionJson(suggestion),
      // Positions in one call's statements mean nothing across calls.
      statements: undefined,
      serves: serves.map(siteJson),
    })),
    skipped: skipped.map(({ site, reason }) => ({ ...siteJson(site), reason })),
    adviceNotes: notes,
  };
}
