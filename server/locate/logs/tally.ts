import type { CountedStatement, Load } from '../../model/load';
import { count } from '../../model/wording';
import { identityOf } from '../shape';
import { LONGEST_STATEMENT, LONGEST_STATEMENT_TEXT, withoutValues } from '../tokens';

/** The runs of a statement that one kind of entry tells of. */
export class Counter {
  calls = 0;
  timedCalls = 0;
  totalMs: number | undefined;

  /** `calls` is 0 for a step on the way to a run, such as its planning. */
  addTime(milliseconds: number, calls: 0 | 1): void {
    if (!Number.isFinite(milliseconds)) return;
    this.totalMs = (this.totalMs ?? 0) + milliseconds;
    this.timedCalls += calls;
  }
}

interface Tallied {
  readonly sql: string;
  readonly counters: Map<string, Counter>;
}

/** Past either, the lighter half of the statements is dropped, so that any log fits in memory. */
const MOST_STATEMENTS = 10_000;
const MOST_CHARACTERS = 16_000_000;
const MOST_CHARACTERS_SEEN = 4_000_000;
const PASSWORD = /\b(password\s+)e?'[^]*/i;

/** Sums a log's entries by statement, whatever their values. */
export class Tally {
  tooLong = 0;
  damaged = 0;
  private dropped = 0;
  private statements = new Map<string, Tallied>();
  private characters = 0;
  /** By a text that is quicker to make than a shape. */
  private readonly seen = new Map<string, Tallied>();
  private charactersSeen = 0;

  /**
   * One run may be logged several times: as it starts, with its duration, and with its plan. So each
   * `kind` of entry is counted by itself, and the one that saw most is believed.
   */
  counterOf(sql: string, kind: string): Counter {
    const counters = this.find(sql.trim())?.counters;
    const counter = counters?.get(kind) ?? new Counter();
    counters?.set(kind, counter);
    return counter;
  }

  /** The most total time comes first, and among equals the most calls. */
  load(): Load {
    const { tooLong, damaged, dropped } = this;
    const leftOut = (amount: number, noun: string, reason: string): string[] =>
      amount ? [`Left out: ${count(amount, noun)} ${reason}.`] : [];
    return {
      statements: this.heaviestFirst().map(([, , counted]) => counted),
      notes: [
        ...leftOut(tooLong, 'statement', `of more than ${LONGEST_STATEMENT_TEXT}`),
        ...leftOut(damaged, 'damaged record', 'of the log'),
        ...leftOut(
          dropped,
          'light statement',
          'that did not fit in memory, so figures may be too low',
        ),
      ],
    };
  }

  private find(sql: string): Tallied | undefined {
    if (sql.length > LONGEST_STATEMENT) return void this.tooLong++;
    const text = withoutValues(sql);
    const known = this.seen.get(text);
    if (known) return known;

    const identity = identityOf(sql);
    if (!identity) return undefined;
    const tallied = this.statements.get(identity) ?? this.add(identity, sql);
    this.charactersSeen += text.length + 100;
    if (this.charactersSeen > MOST_CHARACTERS_SEEN) this.forgetSeen();
    this.seen.set(detached(text), tallied);
    return tallied;
  }

  private add(identity: string, sql: string): Tallied {
    if (this.statements.size >= MOST_STATEMENTS || this.characters > MOST_CHARACTERS) this.halve();
    const shown = /^(?:create|alter)\b/i.test(sql) ? sql.replace(PASSWORD, "$1'…'") : sql;
    const tallied = { sql: detached(shown), counters: new Map() };
    this.statements.set(detached(identity), tallied);
    this.characters += identity.length + tallied.sql.length;
    return tallied;
  }

  private halve(): void {
    const all = this.heaviestFirst();
    const kept = all.slice(0, all.length / 2);
    this.dropped += all.length - kept.length;
    this.statements = new Map(kept.map(([identity, tallied]) => [identity, tallied]));
    this.characters = kept.reduce(
      (sum, [identity, { sql }]) => sum + identity.length + sql.length,
      0,
    );
    this.forgetSeen();
  }

  private forgetSeen(): void {
    this.seen.clear();
    this.charactersSeen = 0;
  }

  private heaviestFirst(): (readonly [identity: string, Tallied, Counted])[] {
    return [...this.statements]
      .map(([identity, tallied]) => [identity, tallied, counted(tallied)] as const)
      .sort(([, , a], [, , b]) => (b.totalMs ?? -1) - (a.totalMs ?? -1) || b.calls - a.calls);
  }
}

type Counted = CountedStatement & { readonly calls: number };

function counted({ sql, counters }: Tallied): Counted {
  const all = [...counters.values()];
  const calls = Math.max(1, ...all.map((counter) => counter.calls));
  const [timed] = all.sort((left, right) => (right.totalMs ?? -1) - (left.totalMs ?? -1));
  if (timed?.totalMs === undefined) return { sql, calls };
  const timedCalls = Math.max(1, timed.timedCalls);
  const totalMs = Number(timed.totalMs.toFixed(3));
  return { sql, calls, totalMs, ...(timedCalls < calls && { timedCalls }) };
}

/** A slice of a string keeps all of that string in memory. */
function detached(text: string): string {
  return Buffer.from(text).toString();
}
