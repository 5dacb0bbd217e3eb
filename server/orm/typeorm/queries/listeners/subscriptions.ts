import type { Lowering } from '../../../../adapter/queries/lowering';
import { classOf, lineageOf } from '../../../../evaluator/syntax/classes';
import { assumeInstance } from '../../../../evaluator/values/embodiment';
import { describeUnknown } from '../../../../adapter/source-places';
import { GlobalConstructor } from '../../../../evaluator/builtins/globals';
import { once, Unknown } from '../../../../evaluator/values/unknown';
import { ClassValue, type Value } from '../../../../evaluator/values/values';
import { membersByName } from '../../../../workspace/syntax';
import type { Internal } from '../../internal';
import type { Subscriber } from '../../subscribers';
import type { TypeormSession } from '../typeorm-session';
import { PERSISTS } from '../vocabulary';
import type { Listeners } from './listeners';

const WRITE_EVENT = /^(?:before|after)(?:Insert|Update|(?:Soft)?Remove|Recover)$/;
const READS = /^(?:find|get|count|exist|load|preload|reload|stream|sum|average|m..imum)/;
const SENDS = /\.(?:query|save|insert|update|upsert|delete|remove|find\w*|createQueryBuilder)\(/;

/** Stand-ins for the application's subscribers, as a data source takes them. TypeORM decides which hear what. */
export function subscriptionsFor(
  session: TypeormSession,
  lowering: Lowering,
  listeners: Listeners,
  method: string,
): object[] {
  return session.subscribers().flatMap((subscriber) => {
    const klass = classOf(session.evaluator, subscriber.node);
    return klass ? (standInFor(klass, subscriber) ?? []) : [];
  });

  function standInFor(klass: ClassValue, { isRegistered }: Subscriber): object | undefined {
    const { evaluator, node } = lowering;
    const members = new Map(
      lineageOf(evaluator, klass)
        .toReversed()
        .flatMap((each) => [...membersByName(each.node)])
        .map(([name = '', declarations]) => [name, declarations] as const),
    );
    const isOn = once(
      () =>
        isRegistered === 'yes' ||
        lowering.choose(`${klass.name} is registered`, isRegistered === 'maybe'),
    );
    // No transaction is started here and no query is sent, so TypeORM does not announce them.
    const unannounced = PERSISTS.test(method)
      ? /^(?:before|after)(?:Query|Transaction(?:Start|Commit))$/
      : /^(?:before|after)Query$/;
    for (const [event, [member]] of members)
      if (unannounced.test(event) && SENDS.test(member?.getText() ?? '') && isOn())
        listeners.gap(`${klass.name}.${event}() sends queries, which are not shown.`, member);
    const events = [...members.keys()].filter(
      (name) => name === 'afterLoad' || (WRITE_EVENT.test(name) && !READS.test(method)),
    );
    if (!events.length) return undefined;

    const instance = once(() =>
      assumeInstance(new Unknown('this', node), klass, { evaluator, node }),
    );
    const invoke = (name: string, args: Value[]): Value =>
      evaluator.call(evaluator.member(instance(), name, node), args, node, instance());
    const subject = once(() =>
      members.has('listenTo') ? evaluator.attempt(node, () => invoke('listenTo', [])) : undefined,
    );
    const listensTo = (target: unknown): boolean => {
      const entity = subject();
      if (entity instanceof Unknown && isOn())
        listeners.gap(`${klass.name} listens to ${describeUnknown(entity)}.`);
      if (entity === undefined || entity instanceof GlobalConstructor) return true;
      const own = session.classOfTarget(target);
      return entity instanceof ClassValue
        ? own instanceof ClassValue && lineageOf(evaluator, own).includes(entity)
        : typeof target === 'string' && session.metadataOf(entity)?.target === target;
    };
    const handlerOf =
      (event: string) =>
      (first: Internal, second: Internal): void => {
        const real = event === 'afterLoad' ? second : first;
        const call = (entity: Value): void => {
          const given = listeners.values.event(real, entity);
          invoke(event, event === 'afterLoad' ? [entity, given] : [given]);
        };
        listeners.hear({ name: `${klass.name}.${event}()`, event, real: real.entity, call });
      };
    // TypeORM asks for a handler only where the subscriber listens to the entity, so only then is the switch listed.
    return Object.defineProperties(
      { listenTo: () => ({ isPrototypeOf: listensTo }) },
      Object.fromEntries(events.map((event) => [event, { get: () => isOn() && handlerOf(event) }])),
    );
  }
}
