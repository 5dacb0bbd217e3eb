import { queryTextOf } from './auto-explain';
import type { Counter, Tally } from './tally';

/** What Postgres logs, whichever format it writes it in. */
export interface ServerMessage {
  /** Tells the sessions apart that write to the log at the same time. */
  readonly session: string;
  readonly text: string;
  /** The statement that an error is about. */
  readonly statement?: string;
}

const MESSAGE =
  /^(?:duration: (\d+(?:\.\d+)?) ms(?: {1,2}|\s*$))?(?:(statement|plan|parse|bind|execute fetch from|execute)(?: [^:\n]*)?:\s)?/;
export const TIMED_OUT = 'canceling statement due to statement timeout';
const MOST_SESSIONS = 10_000;

/** Counts the statements in the messages of one log. */
export class ServerMessages {
  /** Under `log_statement`, a duration comes later and without its statement. */
  private readonly running = new Map<string, Counter>();

  read({ session, text, statement }: ServerMessage, tally: Tally): void {
    if (statement && text === TIMED_OUT) tally.counterOf(statement, 'timeout').calls++;
    const [head = '', duration, step] = MESSAGE.exec(text) ?? [];
    const milliseconds = Number(duration);
    const rest = text.slice(head.length);
    if (!step) {
      if (duration === undefined || rest) return;
      this.running.get(session)?.addTime(milliseconds, 1);
      this.running.delete(session);
      return;
    }

    const sql = step === 'plan' ? queryTextOf(rest) : rest;
    if (sql === undefined) return;
    const counter = tally.counterOf(sql, step === 'plan' ? 'plan' : 'server');
    const calls = step === 'statement' || step === 'execute' || step === 'plan' ? 1 : 0;
    counter.calls += calls;
    if (duration !== undefined) return counter.addTime(milliseconds, calls);
    if (this.running.size === MOST_SESSIONS) this.running.clear();
    // Joined, the name no longer holds on to the text that it was cut from.
    this.running.set([...session].join(''), counter);
  }
}
