import type { Lowering } from '../../../../adapter/queries/lowering';
import type { Sent } from '../../../../adapter/queries/trace';
import type { Internal } from '../../internal';
import type { TypeormSession } from '../typeorm-session';
import type { StoredRows } from '../writes/stored-rows';
import { Listeners } from './listeners';
import { subscriptionsFor } from './subscriptions';

export interface Call {
  readonly method: string;
  /** That of its entity, if it has one. */
  readonly metadata: Internal;
  readonly lowering: Lowering;
  readonly stored?: StoredRows;
  run(): Promise<unknown>;
}

/** Records what a call sends, and what the listeners and subscribers that it sets off do. */
export async function recordWithListeners(
  session: TypeormSession,
  { method, lowering, stored, run }: Call,
): Promise<Sent> {
  const listeners = new Listeners(session, lowering);
  const subscribers = subscriptionsFor(session, lowering, listeners, method);
  const sent = await session.record(method, run, { stored, subscribers, userCode: listeners });
  return listeners.addTo(sent);
}
