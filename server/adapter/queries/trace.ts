import type { ts } from 'ts-morph';
import { Interruption } from '../../evaluator/budget';
import type { Iteration } from '../../evaluator/evaluator';
import type { Decision, Pick } from '../../evaluator/routing/assumptions';
import { Altered, type Doubt, type Unknown } from '../../evaluator/values/unknown';
import type { Foreign } from '../../evaluator/values/values';
import type { CallFacts, QueryFacts } from '../../model/facts';
import type { Statement } from '../../model/query';
import type { Problem } from '../../model/source';
import { messageOf } from '../../model/wording';
import { problemAt } from '../source-places';

/** Something unknown that could change a query's structure. */
export interface Gap {
  readonly message: string;
  readonly node: ts.Node | undefined;
  /** What the user can supply to close it. */
  readonly unknown?: Unknown;
  /** The query may run on another application's database, where it would have no such gap. */
  readonly mayBeElsewhere?: boolean;
}

/** The history of one builder or one call: where it was touched, and what was unknown on the way. */
export class Trace {
  /** Each call that touched it, with the calls that led there. */
  readonly nodes = new Set<ts.Node>();
  /** Builders that became part of it: subqueries, Brackets, spliced SQL, each with the number of calls by then. */
  readonly parts = new Map<Trace, number>();
  /** The unknown lists that were gone over to build it, each with the loop's body. */
  loops = new Map<Unknown, ts.Node>();
  calls: CallFacts[] = [];
  gaps: Gap[] = [];
  notes: Problem[] = [];
  picks: Pick[] = [];
  /** What was decided for this query alone, and not by the code around it. */
  decisions: Decision[] = [];
  /** The unknowns that became parameters. */
  used: Unknown[] = [];
  /** The pieces of SQL that came with unknowns in them. */
  pastedTexts: string[] = [];
  /** The first thing that the library threw. */
  error: Problem | undefined;
  /** The library's connection that it was started from, where there are several. */
  connection: Foreign | undefined;

  copy(): Trace {
    const copy = new Trace();
    for (const node of this.nodes) copy.nodes.add(node);
    for (const [part, position] of this.parts) copy.parts.set(part, position);
    const { calls, gaps, notes, picks, used, error } = this;
    return Object.assign(copy, {
      loops: new Map(this.loops),
      calls: [...calls],
      gaps: [...gaps],
      notes: [...notes],
      picks: [...picks],
      decisions: [...this.decisions],
      used: [...used],
      pastedTexts: [...this.pastedTexts],
      error,
      connection: this.connection,
    });
  }

  include(part: Trace): void {
    if (part !== this) this.parts.set(part, this.calls.length);
  }

  /** Keeps the first thing that the library throws, to be shown at the end with the rest. */
  noteThrown(error: unknown, node: ts.Node): void {
    // The library may call back into the evaluator, whose interruptions must get through.
    if (error instanceof Interruption) throw error;
    const kind = this.gaps.length ? 'unresolved' : 'library-error';
    this.error ??= problemAt(node, `The library throws here: ${messageOf(error)}`, kind);
  }

  /** Notes that the builder was handed to code that cannot be followed. */
  noteEscape(callee: string, node: ts.Node, unknown?: Unknown): void {
    this.nodes.add(node);
    if (unknown instanceof Altered) return this.noteDoubt('The builder', unknown.doubt);
    const message = `The builder goes through ${callee}(), which cannot be followed and may change it.`;
    this.gaps.push({ node, unknown, message });
  }

  noteDoubt(what: string, { node, reason, cause }: Doubt): void {
    this.gaps.push({ node, unknown: cause, message: `${what} may differ: ${reason}.` });
  }

  /** Itself and all of its parts. */
  whole(): Trace[] {
    const traces = new Set<Trace>([this]);
    for (const trace of traces) for (const part of trace.parts.keys()) traces.add(part);
    return [...traces];
  }

  touches(node: ts.Node): boolean {
    return this.whole().some((trace) => trace.nodes.has(node));
  }
}

/** What the library does with a query, once evaluation is over. */
export interface Sendable {
  readonly trace: Trace;
  /** The call that stands for it, for a library whose queries have no terminal call. */
  readonly node?: ts.Node;
  /** Runs the real library against the recorder. It rejects with what the library throws. */
  send(): Promise<Sent>;
  /** Its aliases, as far as they are known without sending it. */
  shape?(): Shape;
}

export interface Sent {
  readonly statements: readonly Statement[];
  readonly shape?: Shape;
}

export type Shape = globalThis.Pick<
  QueryFacts,
  'aliases' | 'otherAliases' | 'boundParameters' | 'restricted'
>;

/** A terminal call, or a builder that is explained as it stands. */
export interface Execution extends Sendable {
  readonly node: ts.Node;
  /** Missing for a builder that nothing runs. */
  readonly method?: string;
  readonly entity?: string;
  /** How many decisions had been taken. Later ones cannot have shaped it. */
  readonly decided: number;
  /** The calls that led to it, outermost first, and the loops that were running. */
  readonly path: readonly ts.Node[];
  readonly iterations: readonly Iteration[];
  /** Whether it is sent any number of times. */
  readonly mayRepeat?: boolean;
}

/** Marks the unknown result of a query. */
export interface ResultTag {
  readonly entity: string | undefined;
  readonly trace: Trace;
}
