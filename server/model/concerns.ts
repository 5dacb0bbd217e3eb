import type { Review, ReviewedIndex, ReviewedQuery } from './review';
import { busiestFirst, servedAmong } from './weigh-review';

/** One thing that a review asks the user to look at. */
export type Concern = { readonly weight: number } & (
  ({ readonly kind: 'index' } & ReviewedIndex) | ({ readonly kind: 'query' } & ReviewedQuery)
);

/** How many of them a review leads with. */
export const LEADING_CONCERNS = 10;

/**
 * An index weighs what it saves, and a query with a finding what no index takes from it. Heaviest
 * first, unless the real load says otherwise.
 */
export function concernsOf({ indexes, queries }: Pick<Review, 'indexes' | 'queries'>): Concern[] {
  const helps = indexes.map((index): Concern => ({
    kind: 'index',
    ...index,
    weight: savingOf(index),
  }));
  const stays = queries
    .filter(({ finding, cost, after }) => finding && (!after || 2 * after.cost > cost))
    .map((query): Concern => ({ kind: 'query', ...query, weight: (query.after ?? query).cost }));
  const served = servedAmong(queries);
  const about = (concern: Concern): ReviewedQuery[] =>
    concern.kind === 'query' ? [concern] : served(concern);
  return [...helps, ...stays].sort(
    (left, right) => busiestFirst(about(left), about(right)) || right.weight - left.weight,
  );
}

export function savingOf({ suggestion }: Pick<ReviewedIndex, 'suggestion'>): number {
  return suggestion.costBefore - suggestion.costAfter;
}
