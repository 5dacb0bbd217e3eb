import type { SurveyedCall } from '../model/analysis';
import type { FunctionFacts } from '../model/facts';
import { groupBy } from '../model/group-by';
import { cursorOn, type Query, type QuerySite } from '../model/query';
import { type Cursor, spanContains } from '../model/source';

/** Gives each site of a file the SQL that the survey saw. Where that has gaps, the call's callers may fill them. */
export async function surveyedCalls(
  sites: readonly QuerySite[],
  functions: readonly FunctionFacts[],
  queryAt: (cursor: Cursor) => Promise<Query>,
): Promise<SurveyedCall[]> {
  const seen = functions.flatMap(({ schemaId, queries }) =>
    queries.map((query) => ({ schemaId, ...query })),
  );
  // Sites come in the order in which they end, so the first around a place is the innermost.
  const bySite = groupBy(seen, ({ span }) =>
    sites.find((site) => spanContains(site.span, { file: span.file, ...span.start })),
  );
  const calls: SurveyedCall[] = [];
  for (const site of sites) {
    const branches = bySite.get(site) ?? [];
    const [first] = branches;
    const resolved = first?.complete && first.sql.length ? [] : [await queryAt(cursorOn(site))];
    calls.push({
      site,
      schemaId: resolved[0]?.schemaId ?? first?.schemaId,
      complete: resolved[0]?.complete ?? true,
      statements: [...resolved, ...branches].flatMap(({ statements }) => statements),
    });
  }
  return calls;
}
