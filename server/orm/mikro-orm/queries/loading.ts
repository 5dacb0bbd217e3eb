import { Trace } from '../../../adapter/queries/trace';
import { memberOf } from '../../../checks/support/queries';
import { Unknown } from '../../../evaluator/values/unknown';
import type { CallSite, Value } from '../../../evaluator/values/values';
import type { ArgumentFacts } from '../../../model/facts';
import type { Internal } from '../library';
import type { Context } from './context';
import { propertyOf } from './entities';
import type { CollectionPlace } from './entity-values';
import type { MikroOrmSession } from './mikro-orm-session';
import type { Step } from './run';

const NOT_LOADED = 'What the code in view has not loaded is taken not to be loaded yet.';

/** `em.populate()`, `em.refresh()` or `em.lock()`, and what a reference or a wrapped entity has of those. */
export function loadOnto(
  context: Context,
  method: string,
  [given, ...rest]: Value[],
  site: CallSite,
): Value {
  const { session, work: unit } = context;
  const lower = session.argumentsOf(new Trace(), method, rest, site);
  const isList = Array.isArray(given) || session.entities.heldBy(given)?.shape === 'list';
  const values = isList ? lower.items(given) : [given];
  const meta = session.entities.of(values[0]);
  if (!meta) return session.block(site, `What ${method}() is given is no entity that is known.`);
  const { of, key } = (given instanceof Unknown && given.parent) || {};
  if (method.startsWith('load') && seemsLoaded(session, propertyOf(session.entities.of(of), key)))
    return given;
  const entities = values.map((value) => unit.realEntity(value, meta, lower));
  const [first, second] = method === 'loadProperty' ? [undefined, rest[1]] : rest;
  const hasHint = method === 'populate' || method === 'lock';
  const args = hasHint
    ? [lower.lower(first, `An argument of ${method}()`), lower.options(second)]
    : [lower.options(first)];
  const work: Step = (run) => {
    const real = run.realize(entities);
    if (method === 'init') return run.call(run.api.wrap(real[0]), method, args);
    if (method.startsWith('load'))
      return run.call(run.api.wrap(real[0]).toReference(), 'load', args);
    return run.em[method](isList ? real : real[0], ...run.realize(args));
  };
  if (method !== 'lock' && !method.startsWith('refresh')) lower.lowering.note(NOT_LOADED);
  context.execute({ method, meta, lower, work, needsEntities: true }, site);
  unit.steps.push(work);
  return method === 'loadProperty' && typeof rest[0] === 'string'
    ? site.evaluator.member(given, rest[0], site.node)
    : given;
}

/** `init()`, `load()`, `loadItems()`, `loadCount()` or `matching()`. */
export function loadCollection(
  context: Context,
  collection: Unknown,
  { owner, property }: CollectionPlace,
  method: string,
  args: Value[],
  site: CallSite,
): Value {
  const { session, work: unit } = context;
  const lower = session.argumentsOf(new Trace(), method, args, site);
  const meta = session.entities.of(owner);
  if (/^load(?:Items)?$/.test(method) && seemsLoaded(session, meta.properties[property]))
    return collection;
  const entity = unit.realEntity(owner, meta, lower);
  const options = typeof args[0] === 'boolean' ? args[0] : lower.options(args[0]);
  const work: Step = (run) => run.call(run.realize(entity)[property], method, [options]);
  lower.lowering.note(NOT_LOADED);
  const shape = method === 'matching' ? 'list' : undefined;
  const result = context.execute(
    { method, meta: meta.properties[property].targetMeta, shape, lower, work, needsEntities: true },
    site,
  );
  if (shape || method === 'loadCount') return result;
  unit.steps.push(work);
  return collection;
}

/** The rules count calls, and not statements. One that loads what is there already sends none. */
function seemsLoaded({ options, executions }: MikroOrmSession, property: Internal): boolean {
  const names = (value: ArgumentFacts): boolean => {
    if (value.kind === 'text')
      return value.text.split(/[.:]/).some((part) => part === property.name || part === '*');
    if (value.kind === 'list') return value.items.some(names);
    const populated = memberOf(value, 'populate');
    return populated !== undefined && (populated.kind === 'unknown' || names(populated));
  };
  if (options.purpose !== 'facts' || !property) return false;
  return (
    property.eager ||
    executions.some(({ trace }) =>
      trace.calls.some((call) => call.method !== 'select' && call.arguments.some(names)),
    )
  );
}
