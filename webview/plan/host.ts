import type { ExplainView, FromPlan, ToPlan } from '../../server/model/webview-messages';
import { connectToHost } from '../shared/host';

/** What survives a reload, or the panel being hidden. */
interface PageState {
  readonly pinned: ExplainView | undefined;
}

export const host = connectToHost<ToPlan, FromPlan, PageState>(1);

export function copy(what: string, text: string): void {
  host.send({ kind: 'copy', text, what });
}
