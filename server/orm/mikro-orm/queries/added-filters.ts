import { ts } from 'ts-morph';
import { Lowering } from '../../../adapter/queries/lowering';
import type { Trace } from '../../../adapter/queries/trace';
import { Unknown } from '../../../evaluator/values/unknown';
import { Closure, ObjectValue, type Value } from '../../../evaluator/values/values';
import { calleeName, descendants } from '../../../workspace/syntax';
import type { Workspace } from '../../../workspace/workspace';
import { filterFunction } from '../user-code';
import type { Arguments } from './arguments';
import type { MikroOrmSession } from './mikro-orm-session';
import type { Step } from './run';

/** `em.addFilter()`: 6 takes the name, the condition, the entities and a flag, and 7 an object of them. */
export function addedFilter(
  { entities, evaluator, context }: MikroOrmSession,
  args: readonly Value[],
  lower: Arguments,
): Step {
  const [first] = args;
  const { node } = lower.lowering;
  const [name, condition, targets, enabled] =
    first instanceof ObjectValue
      ? ['name', 'cond', 'entity', 'default'].map((key) => evaluator.member(first, key, node))
      : args;
  if (first instanceof Unknown) lower.lowering.gap(first, 'A filter');
  const text = lower.lower(name, 'The name of a filter');
  const where = condition instanceof Closure ? undefined : lower.where(condition);
  const classes =
    targets === undefined
      ? undefined
      : [targets].flat().flatMap((target) => entities.named(target)?.class ?? []);
  const isOn =
    enabled instanceof ObjectValue
      ? enabled.members.get('default') !== false
      : lower.lowering.flag(enabled ?? true);
  return (run) => {
    const cond = condition instanceof Closure ? filterFunction(condition.node) : run.realize(where);
    if (context.built.mikroOrm.line === 6) run.em.addFilter(text, cond, classes, isOn);
    else run.em.addFilter({ name: text, cond, entity: classes, default: isOn });
  };
}

/** A filter is mostly added in a middleware, before any query of a request. Whether it was is a switch. */
export function filtersAddedElsewhere(
  session: MikroOrmSession,
  trace: Trace,
  inView: readonly Trace[],
): Step[] {
  const { evaluator, workspace } = session;
  const calls = filterCallsIn(workspace).filter(
    (call) => !inView.some(({ nodes }) => nodes.has(call)),
  );
  return calls.flatMap((call) => {
    const lower = session.lowerWith(new Lowering(session, trace, call));
    const args = call.arguments.map((argument) => evaluator.evaluateDetached(argument));
    const [first] = args;
    const name = evaluator.holes.stringify(
      first instanceof ObjectValue ? first.members.get('name') : first,
    );
    return lower.lowering.choose(`the filter ${name} was added`, true)
      ? addedFilter(session, args, lower)
      : [];
  });
}

function filterCallsIn(workspace: Workspace): ts.CallExpression[] {
  return workspace
    .filesMatching(/\.addFilter\s*[(<]/)
    .filter(
      (file) =>
        !workspace.listing.isTest(file) && workspace.store.text(file)?.includes('mikro-orm'),
    )
    .flatMap((file) => {
      const source = workspace.syntax(file);
      return source
        ? descendants(source, ts.isCallExpression).filter(
            (call) => calleeName(call)?.text === 'addFilter',
          )
        : [];
    });
}
