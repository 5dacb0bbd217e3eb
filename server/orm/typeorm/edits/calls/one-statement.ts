import type { CallDraft, ExplainedCall } from '../../../../edits/library-edits';
import { limitWithJoin } from '../../rules/queries/limit-with-join';

/** Where every join is to-one, the rule's own fix spares the statement for the page's ids. */
export function oneStatement({ query, findings }: ExplainedCall): CallDraft | undefined {
  const { fix } = findings.find(({ rule }) => rule === limitWithJoin.id) ?? {};
  if (!fix || query.statements[0]?.purpose !== 'ids of the page') return undefined;
  return {
    kind: 'without-distinct',
    edits: fix.edits,
    reason:
      "Every join is to-one, so limit() and offset() give the page without a DISTINCT over all of the join's rows.",
    differs:
      'One statement stands for the first two. Rows that tie in the order are no longer put in the order of their keys.',
    isMetBy: ({ statements }) => statements[0]?.purpose === 'rows',
  };
}
