import { Lowering } from '../../../adapter/queries/lowering';
import { Trace } from '../../../adapter/queries/trace';
import { describeUnknown, problemAt } from '../../../adapter/source-places';
import { Unknown } from '../../../evaluator/values/unknown';
import { ObjectValue, type Value } from '../../../evaluator/values/values';
import type { Problem } from '../../../model/source';
import { valueAt, type Origin } from '../project';
import type { DrizzleSession } from '../queries/drizzle-session';
import { Handle } from '../queries/handle';
import { idOf, isA } from '../queries/internals';

/** A real table, view or set of relations, and where the code declares it. */
export interface Declared {
  readonly handle: Handle;
  readonly origin: Origin;
}

export interface Declarations {
  readonly tables: Declared[];
  readonly relations: Declared[];
}

/** How deep in an object a table is looked for. */
const MAX_DEPTH = 2;

/** Evaluates the declarations, and keeps those that turn out to be Drizzle's. */
export function readDeclarations(
  session: DrizzleSession,
  origins: readonly Origin[],
  problems: Problem[],
): Declarations {
  const { evaluator, drizzle } = session;
  const found: Declarations = { tables: [], relations: [] };
  const seen = new Set<Value>();
  const visit = (origin: Origin): void => {
    const value = evaluator.attempt(origin.node, () => valueAt(evaluator, origin));
    if (seen.has(value)) return;
    seen.add(value);
    if (value instanceof ObjectValue && origin.path.length < MAX_DEPTH) {
      for (const key of value.members.keys()) visit({ ...origin, path: [...origin.path, key] });
    } else if (value instanceof Handle) {
      problems.push(...problemsOf(value.trace));
      if (idOf(drizzle, value.real)) found.tables.push({ handle: value, origin });
      if (isA(drizzle, value.real, 'Relations')) found.relations.push({ handle: value, origin });
    } else if (value instanceof Unknown && value.reason && !value.package && !origin.path.length) {
      problems.push(problemAt(origin.node, `The schema may lack ${describeUnknown(value)}.`));
    }
  };
  origins.forEach(visit);
  return found;
}

/** Asks the library about a declaration, which evaluates its callbacks. A fault costs only this answer. */
export function ask<Answer>(
  session: DrizzleSession,
  { origin: { node } }: Declared,
  problems: Problem[],
  question: () => Answer,
): Answer | undefined {
  const trace = new Trace();
  const lowering = new Lowering(session, trace, node);
  const answer = session.evaluator.attempt(node, () => session.within(lowering, question));
  if (answer instanceof Unknown) lowering.gap(answer, 'A part of this declaration');
  problems.push(...problemsOf(trace));
  return answer instanceof Unknown ? undefined : answer;
}

function problemsOf(trace: Trace): Problem[] {
  const traces = trace.whole();
  const gaps = traces.flatMap(({ gaps }) => gaps);
  return gaps.length
    ? gaps.map(({ node, message }) => problemAt(node, message.replace('the query', 'the schema')))
    : traces.flatMap(({ error }) => error ?? []);
}
