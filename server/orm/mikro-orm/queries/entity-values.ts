import { ts } from 'ts-morph';
import { Trace } from '../../../adapter/queries/trace';
import { alter, doubtAbout } from '../../../evaluator/effects/doubt';
import { classOf, instantiate, lineageOf } from '../../../evaluator/syntax/classes';
import { given, isAlways } from '../../../evaluator/types/type';
import { writtenType } from '../../../evaluator/types/type-resolver';
import { enumerate } from '../../../evaluator/values/entries';
import { setMember } from '../../../evaluator/values/members';
import { hasHoles } from '../../../evaluator/values/text';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  Closure,
  Instance,
  ObjectValue,
  type CallSite,
  type Value,
} from '../../../evaluator/values/values';
import { append } from '../../../model/group-by';
import { excerpt, nameOf } from '../../../workspace/syntax';
import type { Internal } from '../library';
import type { Context } from './context';
import { isCollection, propertyOf } from './entities';
import type { MikroOrmSession } from './mikro-orm-session';
import { OWN_COLLECTION } from './unit-of-work';

/** `em.create()`: an instance of the user's class, so that its initializers and methods are followed. */
export function createEntity(
  context: Context,
  meta: Internal,
  [data, options]: Value[],
  site: CallSite,
): Value {
  const { session } = context;
  const { entities, evaluator } = session;
  const option = (name: string): Value =>
    options === undefined ? undefined : evaluator.member(options, name, site.node);
  const entity =
    data instanceof Instance && entities.of(data) ? data : newEntity(session, meta, data, site);
  if (meta.embeddable) return entity;
  if (option('managed')) {
    const message = 'An entity that is created as `managed` is not followed.';
    context.work.trace.gaps.push({ node: site.node, message });
  }
  const persists =
    option('persist') ?? session.context.built.settings.options.persistOnCreate ?? true;
  if (evaluator.assumptions.isTruthy(persists as Value, site.node))
    context.work.queue('persist', entity, site);
  return entity;
}

function newEntity(session: MikroOrmSession, meta: Internal, data: Value, site: CallSite): Value {
  const { entities, evaluator } = session;
  const node = entities.classNodeOf(meta);
  const klass = node && classOf(evaluator, node);
  const constructor =
    klass &&
    lineageOf(evaluator, klass)
      .flatMap((each) => each.node.members)
      .find(ts.isConstructorDeclaration);
  // A parameter gets the property of its name, and any other gets all the data.
  const names = constructor?.parameters.map(nameOf) ?? [];
  const args = names.map((name = '') =>
    propertyOf(meta, name) ? evaluator.member(data, name, site.node) : data,
  );
  const entity = klass ? instantiate(klass, args, site) : new ObjectValue();
  if (!(entity instanceof ObjectValue)) return entity;
  entities.created.set(entity, meta);
  for (const { name } of klass ? [] : meta.relations.filter(isCollection))
    entity.members.set(name, newCollection(entity, site));
  return assign(session, entity, data, site, names);
}

/** `em.assign()` and its kin. The properties in `taken` went to the constructor. */
export function assign(
  session: MikroOrmSession,
  entity: Value,
  data: Value,
  site: CallSite,
  taken: readonly unknown[] = [],
): Value {
  const { evaluator, entities } = session;
  const { node } = site;
  const meta = entities.heldBy(entity)?.meta;
  const entries = enumerate(evaluator, data, node);
  if (!entries || entries.some(([key]) => hasHoles(key)) || doubtAbout(data)) {
    const cause =
      data instanceof ObjectValue ? data.spreads[0] : data instanceof Unknown ? data : undefined;
    evaluator.change(entity, node);
    alter(
      evaluator,
      { target: entity },
      { node, cause, reason: `\`${excerpt(node)}\` sets properties that are not known` },
    );
  }
  for (const [key, value] of entries ?? []) {
    const property = propertyOf(meta, key);
    if (
      hasHoles(key) ||
      taken.includes(key) ||
      (meta && !property) ||
      (value === undefined && !(entity instanceof Unknown))
    )
      continue;
    if (property && isCollection(property))
      changeCollection(session, { owner: entity, property: key }, 'set', [value], site);
    else setMember(entity, key, value, site);
  }
  return entity;
}

/** `getReference()`: a managed entity of which only the key is known. */
export function referenceTo(context: Context, meta: Internal, key: Value, site: CallSite): Unknown {
  const { session } = context;
  const reference = site.evaluator.unknown(site.node, given(session.entities.typeOf(meta)));
  const parts = Array.isArray(key) ? key : [key];
  meta.primaryKeys.forEach((name: string, index: number) =>
    reference.members.set(
      name,
      key instanceof ObjectValue ? site.evaluator.member(key, name, site.node) : parts[index],
    ),
  );
  const lowered = context.work.lowerAt(site).keyOf(reference, meta);
  context.noteLoaded(reference, { meta, shape: 'one' }, ({ em }) =>
    em.getReference(meta.class, lowered),
  );
  return reference;
}

/** The entity that has a collection, and the property that it is. */
export interface CollectionPlace {
  readonly owner: Value;
  readonly property: string;
}

const owners = new WeakMap<Unknown, Value>();

/** `new Collection<Tag>(this)` */
export function newCollection(owner: Value, { evaluator, node, typeArguments }: CallSite): Unknown {
  const [written] = (ts.isNewExpression(node) && node.typeArguments) || [];
  const element = writtenType(evaluator, written, typeArguments ?? new Map());
  const collection = evaluator.unknown(node, {
    resolve: () => ({ kind: 'list', of: element.resolve() }),
  });
  collection.tag = OWN_COLLECTION;
  owners.set(collection, owner);
  return collection;
}

export function placeOfCollection(
  { entities }: MikroOrmSession,
  collection: Unknown,
): CollectionPlace | undefined {
  const owner = owners.get(collection) ?? collection.parent?.of;
  const members = owner instanceof ObjectValue ? [...owner.members] : [];
  const name = members.find(([, member]) => member === collection)?.[0] ?? collection.parent?.key;
  const property = propertyOf(entities.of(owner), name);
  return property && isCollection(property) ? { owner, property: property.name } : undefined;
}

/** `add()`, `remove()`, `set()` or `removeAll()`. */
export function changeCollection(
  session: MikroOrmSession,
  { owner, property }: CollectionPlace,
  method: string,
  args: Value[],
  site: CallSite,
): void {
  const trace = new Trace();
  const lower = session.argumentsOf(trace, method, [], site);
  session.change(trace);
  const { doubt } = session.evaluator.changes;
  if (doubt) trace.noteDoubt(`The collection \`${property}\``, doubt);
  if (method === 'set' && owner instanceof Unknown)
    lower.lowering.note(`What is taken out of \`${property}\` is shown for made-up rows.`);
  const items = args.flatMap((arg) => {
    if (arg instanceof Closure)
      trace.gaps.push({
        node: site.node,
        message: `Which items ${method}() picks is not known until run time.`,
      });
    if (Array.isArray(arg)) lower.lowering.checkIntact(arg, 'The list of items');
    const isList =
      method === 'set' ||
      Array.isArray(arg) ||
      (arg instanceof Unknown && isAlways(arg.type, 'list')) ||
      session.entities.heldBy(arg)?.shape === 'list';
    return isList ? lower.items(arg) : arg instanceof Closure ? [] : [arg];
  });
  session.evaluator.change(owner, site.node, `${property}.${method}`);
  append(session.collectionChanges, owner, { property, method, items, trace });
}
