import { fingerprintOf, sentBy } from '../../server/model/fingerprint';
import type { Work } from '../../server/model/gain';
import type { Inspection } from '../../server/model/inspection';
import { nodesOf } from '../../server/model/plan-nodes';
import type { Query } from '../../server/model/query';
import type { Suggestion } from '../../server/model/suggestion';
import type { ExplainView, IndexStates } from '../../server/model/webview-messages';
import type { LanguageServer } from '../client/language-server';

interface Offer {
  readonly suggestion: Suggestion;
  /** What the call took without it, which compares only with figures under the same conditions. */
  readonly work: Work;
  readonly conditions: string;
}

/** The indexes that one call has been offered, so that those which were taken up can show their gain. */
export class OfferedIndexes {
  private readonly offers = new Map<string, Offer>();

  get all(): Suggestion[] {
    return [...this.offers.values()].map(({ suggestion }) => suggestion);
  }

  note(query: Query, inspection: Inspection): void {
    const { cost, rowsRead = 0 } = inspection.totals;
    const conditions = conditionsOf(query, inspection);
    for (const suggestion of suggestionsOf(inspection)) {
      this.offers.set(suggestion.sql, { suggestion, work: { cost, rowsRead }, conditions });
    }
  }

  /** Those that are no longer suggested, since the code or the database has them now. */
  applied(query: Query, inspection: Inspection, states: IndexStates): ExplainView['applied'] {
    const open = suggestionsOf(inspection).map(({ sql }) => sql);
    const used = inspection.statements.flatMap(({ tree }) => (tree ? nodesOf(tree) : []));
    const taken = [...this.offers.values()].filter(
      ({ suggestion: { sql, index } }) =>
        !open.includes(sql) &&
        (states[sql]?.inCode || used.some((node) => node.index === index.name)),
    );
    if (!inspection.advice || taken.length === 0) return undefined;
    const conditions = conditionsOf(query, inspection);
    const [dearest] = taken
      .filter((offer) => offer.conditions === conditions)
      .sort((left, right) => right.work.cost - left.work.cost);
    return { indexes: taken.map(({ suggestion }) => suggestion.sql), before: dearest?.work };
  }
}

/** The results are worth showing where the states cannot be had. */
export async function indexStatesOf(
  server: LanguageServer,
  schemaId: string | undefined,
  suggestions: readonly Suggestion[],
): Promise<IndexStates> {
  if (schemaId === undefined || suggestions.length === 0) return {};
  const indexes = suggestions.map(({ index }) => index);
  const states = await server.request('ormLens/indexStates', { schemaId, indexes }).catch(() => []);
  return Object.fromEntries(suggestions.map(({ sql }, position) => [sql, states[position]]));
}

function suggestionsOf({ advice }: Inspection): Suggestion[] {
  if (!advice) return [];
  const forms = [...advice.rewrites, ...advice.alternatives];
  return [...advice.suggestions, ...forms.flatMap(({ indexes }) => indexes)];
}

function conditionsOf(query: Query, { source, values }: Inspection): string {
  return fingerprintOf([
    sentBy(query),
    source,
    values.filter(({ origin }) => origin === 'supplied'),
  ]);
}
