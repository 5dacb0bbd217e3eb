import type { Analysis } from '../model/analysis';
import type { Control } from '../model/inspector';
import type { CountedStatement, LocatedStatement } from '../model/load';
import { topicOf } from './topics';

/** Few enough that other questions, and a cancellation, need not wait for long. */
const STATEMENTS_AT_ONCE = 20;

/** Names the calls that send each statement. The statements keep their order. */
export async function locate(
  statements: readonly CountedStatement[],
  analysis: Pick<Analysis, 'indexQueries' | 'sendersOf'>,
  { signal, onProgress }: Control = {},
): Promise<LocatedStatement[]> {
  const topics = [...new Set(statements.flatMap(({ sql }) => topicOf(sql) ?? []))];
  for (let share = 0; share < 1 && statements.length; share = await analysis.indexQueries(topics)) {
    signal?.throwIfAborted();
    onProgress?.('Working out the queries', share);
  }
  const located: LocatedStatement[] = [];
  while (located.length < statements.length) {
    signal?.throwIfAborted();
    onProgress?.('Matching the statements', located.length / statements.length);
    const batch = statements.slice(located.length, located.length + STATEMENTS_AT_ONCE);
    const senders = await analysis.sendersOf(batch.map(({ sql }) => sql));
    located.push(...batch.map((statement, at) => ({ ...statement, senders: senders[at] ?? [] })));
  }
  return located;
}
