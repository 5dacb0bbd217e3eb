import type { CallDraft, ExplainedCall } from '../../../../edits/library-edits';
import { countToExists } from './count-to-exists';
import { keyset } from './keyset';
import { oneStatement } from './one-statement';
import { separateLoads } from './separate-loads';
import { withoutTotal } from './without-total';

const DRAFTERS = [countToExists, separateLoads, oneStatement, keyset, withoutTotal];

/** The changes to a query's calls that take no judgement. */
export function draftCalls(call: ExplainedCall): CallDraft[] {
  return DRAFTERS.flatMap((draft) => draft(call) ?? []);
}
