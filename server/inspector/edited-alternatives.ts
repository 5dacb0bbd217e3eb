import { BASES } from '../advisor/report/rewrites';
import type { Finding } from '../model/finding';
import type { Inspection } from '../model/inspection';
import type { Rewrite } from '../model/suggestion';
import type { ExplainedEdit } from './explain-branches';

/** The alternatives that change which statements are sent, in the form that an edit of the call gives them. */
export function withEditedCalls(
  found: readonly Rewrite[],
  calls: readonly ExplainedEdit[],
  findings: readonly Finding[],
  { source, totals }: Inspection,
): Rewrite[] {
  const alternatives = [...found];
  for (const { kind, query, edit, differs, cost } of calls.filter(({ reason }) => !reason)) {
    const texts = query.statements.map(({ sql }) => sql);
    const at = alternatives.findIndex(({ kinds }) => kinds.includes(kind));
    const known = alternatives[at];
    if (kind !== 'separate-loads') {
      if (known) alternatives[at] = { ...known, edit, differs, sql: texts[0] ?? known.sql };
      continue;
    }
    // The planner gives each row the average number of children, and so misses the few that have many.
    const fanOut = findings.find(
      ({ rule, severity }) => rule === 'join-fan-out' && severity !== 'hint',
    );
    const reason = known?.reason ?? fanOut?.message;
    if (!reason) continue;
    alternatives[known ? at : alternatives.length] = {
      kinds: [kind],
      statement: known?.statement ?? 0,
      sql: texts.join(';\n'),
      reason,
      differs,
      indexes: [],
      costBefore: totals.cost,
      costAfter: cost,
      basis: BASES[source.kind],
      edit,
    };
  }
  return alternatives;
}
