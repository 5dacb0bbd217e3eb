import type { Analysis } from './analysis';
import type { Inspection } from './inspection';
import type { Query } from './query';
import type { Rewrite } from './suggestion';

/** The inspection, with the edit of the call on each rewrite that has one. */
export async function withCodeEdits(
  inspection: Inspection,
  query: Query,
  rewriteEdit: Analysis['rewriteEdit'],
): Promise<Inspection> {
  const { advice } = inspection;
  if (!advice || !query.site) return inspection;
  const withEdit = async (rewrite: Rewrite): Promise<Rewrite> => {
    if (rewrite.edit) return rewrite;
    // The SQL is worth having without the edit.
    const edit = await rewriteEdit({ query, statement: rewrite.statement, sql: rewrite.sql }).catch(
      () => undefined,
    );
    return { ...rewrite, edit };
  };
  const rewrites = await Promise.all(advice.rewrites.map(withEdit));
  const alternatives = await Promise.all(advice.alternatives.map(withEdit));
  return { ...inspection, advice: { ...advice, rewrites, alternatives } };
}
