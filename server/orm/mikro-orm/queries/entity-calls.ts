import { ancestryOf } from '../../../adapter/classes/mapping';
import { Trace } from '../../../adapter/queries/trace';
import type { CallSite, Value } from '../../../evaluator/values/values';
import type { Internal } from '../library';
import type { Arguments } from './arguments';
import { Builder } from './builder';
import type { Context } from './context';
import type { Holding } from './entities';
import type { Step } from './run';

/** A method of a repository, or of a manager once it has been given the entity. */
export function callOnEntity(
  context: Context,
  meta: Internal,
  method: string,
  args: Value[],
  site: CallSite,
): Value {
  const trace = new Trace();
  const lower = context.session.argumentsOf(trace, method, args, site);
  let needsEntities = false;
  const row = (value: Value): unknown => {
    const own = context.session.entities.of(value);
    needsEntities ||= own !== undefined;
    return own ? context.work.realEntity(value, own, lower) : lower.data(value, meta);
  };
  const lowered: Internal[] = lowerArguments(method, args, { lower, meta, row });
  const work: Step = async (run) => {
    const result = await run.call(run.em, method, [meta.class, ...lowered]);
    return method === 'stream' ? result.next() : result;
  };
  const flushMode = lowered.at(-1)?.flushMode;
  if (method.startsWith('upsert')) noteUpsertHooks(context, meta, lower);
  return context.execute(
    { method, meta, shape: shapeOf(method), lower, work, needsEntities, flushMode },
    site,
  );
}

export function createBuilder(
  context: Context,
  meta: Internal,
  alias: Value,
  site: CallSite,
): Builder {
  const trace = new Trace();
  const lower = context.session.argumentsOf(trace, 'createQueryBuilder', [alias], site);
  return new Builder(context, meta, trace, [
    { method: 'createQueryBuilder', args: [meta.class, lower.lower(alias, 'The alias')] },
  ]);
}

function lowerArguments(
  method: string,
  [first, second, third]: Value[],
  { lower, meta, row }: { lower: Arguments; meta: Internal; row: (value: Value) => unknown },
): unknown[] {
  if (
    method === 'findAll' ||
    method === 'stream' ||
    (method === 'findByCursor' && second === undefined)
  )
    return [lower.options(first)];
  if (method === 'countBy')
    return [lower.lower(first, 'What is counted by'), lower.options(second)];
  if (method === 'nativeUpdate')
    return [lower.where(first), lower.data(second, meta), lower.options(third)];
  if (method.endsWith('Many')) return [lower.items(first).map(row), lower.options(second)];
  if (method.endsWith('sert')) return [row(first), lower.options(second)];
  return [
    first === undefined && method === 'count' ? {} : lower.where(first),
    lower.options(second),
  ];
}

function shapeOf(method: string): Holding['shape'] | undefined {
  if (method === 'findAndCount') return 'counted';
  if (method === 'findByCursor') return 'page';
  if (/^(?:findOne|upsert$)/.test(method)) return 'one';
  return /^(?:find|upsertMany)/.test(method) ? 'list' : undefined;
}

/** They are given the data, and no entity to evaluate them on. */
function noteUpsertHooks(
  { session }: Context,
  meta: Internal,
  { lowering: { trace, node } }: Arguments,
): void {
  const mapping = session.entities.mappingOf(meta);
  const decorations = mapping ? ancestryOf(mapping).flatMap((part) => part.decorations) : [];
  for (const { property } of decorations.filter(({ decorator }) => decorator.endsWith('Upsert')))
    trace.gaps.push({
      node,
      message: `The hook ${meta.className}.${property}() is not followed, and may change what is written.`,
    });
}
