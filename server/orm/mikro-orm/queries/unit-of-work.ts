import type { ts } from 'ts-morph';
import { isSameList } from '../../../adapter/classes/same-list';
import { Lowering } from '../../../adapter/queries/lowering';
import { Trace } from '../../../adapter/queries/trace';
import { categoriesOf, isAlways } from '../../../evaluator/types/type';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  isPrimitive,
  ObjectValue,
  type CallSite,
  type Value,
} from '../../../evaluator/values/values';
import { decoratorsOf } from '../../../workspace/syntax';
import type { Internal } from '../library';
import type { Arguments } from './arguments';
import { isCollection, propertyOf } from './entities';
import { runHooks } from './hooks';
import type { MikroOrmSession } from './mikro-orm-session';
import { Late, type Step } from './run';
import { storedEntity } from './stored-entities';

const STORED_DIFFERS =
  'Each value that the code assigns is taken to differ from the stored one. MikroORM leaves out those that do not.';

/** What the real entity has been told so far. */
interface Tracked {
  readonly value: ObjectValue | Unknown;
  readonly meta: Internal;
  readonly real: Late;
  /** By property, all that its value was made of. */
  readonly told: Map<string, Value[]>;
  /** How many changes to its collections. */
  changes: number;
  isStored: boolean;
}

/**
 * What one manager has to flush. The code changes the evaluator's values. Before a flush, those changes
 * become steps on real entities, and MikroORM works out the statements itself.
 */
export class UnitOfWork {
  /** All since the manager was made, earlier flushes included. */
  readonly steps: Step[] = [];
  /** The results of its queries, which the code may go on to change. */
  readonly loaded: Unknown[] = [];
  /** The history of what is not flushed yet. */
  trace = new Trace();
  private queued: { method: string; value: Value; meta: Internal }[] = [];
  private readonly tracked = new Map<unknown, Tracked>();
  private readonly visited = new Set<Tracked>();
  private readonly changed = new Set<Tracked>();

  /** Entities from outside the code in view belong to the `isShared` manager of the request, and to no fork. */
  constructor(
    private readonly session: MikroOrmSession,
    private readonly isShared: boolean,
  ) {
    session.units.push(this);
  }

  /** `persist()` or `remove()`. */
  queue(method: string, given: Value, site: CallSite): void {
    const { session, trace } = this;
    const lower = session.argumentsOf(trace, method, [], site);
    session.change(trace);
    const { doubt } = session.evaluator.changes;
    if (doubt) trace.noteDoubt('What is flushed', doubt);
    const { frames, route } = session.evaluator;
    const apart = frames.find(({ callee }) => hasOwnContext(callee) && !route.touches(callee));
    if (apart) session.unfollowed.push(apart.site);
    const isList =
      Array.isArray(given) ||
      (given instanceof Unknown &&
        (isAlways(given.type, 'list') || session.entities.heldBy(given)?.shape === 'list'));
    if (Array.isArray(given)) lower.lowering.checkIntact(given, 'The list of entities');
    for (const value of isList ? lower.items(given) : [given]) {
      const meta = session.entities.of(value);
      if (
        meta &&
        method === 'persist' &&
        value instanceof Unknown &&
        !session.entities.originOf(value)
      )
        lower.lowering.gap(
          value,
          `Whether the ${meta.className} is new, and what was changed in it,`,
        );
      if (meta) this.queued.push({ method, value, meta });
      else if (value instanceof Unknown) lower.lowering.gap(value, `What ${method}() is given`);
      else
        trace.gaps.push({
          node: site.node,
          message: `What ${method}() is given is no entity that was found.`,
        });
    }
  }

  /** The entities for whose sake MikroORM would flush before a query on them. 6 also notices assignments. */
  pending(): Internal[] {
    const { context, options } = this.session;
    // The rules need no more than the statements of the call itself.
    if (options.purpose === 'facts') return [];
    const changed = context.built.mikroOrm.line === 6 ? this.changedEntities() : [];
    const touched = changed.filter(([value, meta]) =>
      this.assignedIn(value, meta).some(([name, item]) => !this.isTold(value, name, item)),
    );
    return [...this.queued.map(({ meta }) => meta.root), ...touched.map(([, meta]) => meta.root)];
  }

  flushesBefore({ root }: Internal, mode: unknown): boolean {
    const actual = mode ?? this.session.context.built.settings.options.flushMode ?? 'auto';
    return actual === 'auto' ? this.pending().includes(root) : actual === 'always';
  }

  /** Turns all that is pending into steps, and gives its history. `done` follows once the flush itself is a step. */
  prepare(site: CallSite): Trace {
    const { session, trace } = this;
    const lower = this.lowerAt(site);
    const queued = this.queued.splice(0);
    const visitAll = (): void => {
      this.visited.clear();
      for (const { value, meta } of queued) this.visit(value, meta, lower);
      for (const [value, meta] of this.changedEntities()) this.visit(value, meta, lower);
      for (const { value, meta } of [...this.tracked.values()]) this.visit(value, meta, lower);
    };
    visitAll();
    const removed = queued.filter(({ method }) => method === 'remove');
    const events = [
      ...[...this.changed]
        .filter(({ value }) => !removed.some((each) => each.value === value))
        .map(({ value, meta, isStored }) => ({
          value,
          meta,
          event: isStored ? 'Update' : 'Create',
        })),
      ...removed.map(({ value, meta }) => ({ value, meta, event: 'Delete' })),
    ];
    runHooks(session, events, lower.lowering, visitAll);
    for (const { method, value, meta } of queued) {
      const { real } = this.visit(value, meta, lower);
      this.steps.push((run) => void run.em[method](run.realize(real)));
    }
    for (const result of this.loaded) this.checkIntact(result, lower.lowering);
    for (const node of session.unfollowed.splice(0))
      trace.gaps.push({
        node,
        message: 'This call cannot be followed, and may add to what is flushed.',
      });
    return trace;
  }

  /** A new entity now has what the database and MikroORM gave it. */
  done({ evaluator, node }: CallSite): void {
    for (const tracked of this.tracked.values()) {
      const { value, meta, told, isStored } = tracked;
      tracked.isStored = true;
      for (const { name, primary, version, onCreate, defaultRaw, generated } of isStored
        ? []
        : meta.props) {
        if (
          !(primary || version || onCreate || defaultRaw || generated) ||
          evaluator.member(value, name, node) !== undefined
        )
          continue;
        const filled = new Unknown(`the new ${meta.className}'s ${name}`, node);
        value.members.set(name, filled);
        told.set(name, [filled]);
      }
    }
    this.changed.clear();
    this.trace = new Trace();
  }

  /** The real entity, as the code has made it so far. */
  realEntity(value: Value, meta: Internal, lower: Arguments): Late {
    this.visited.clear();
    return this.visit(value, meta, lower).real;
  }

  lowerAt({ node }: CallSite): Arguments {
    return this.session.lowerWith(new Lowering(this.session, this.trace, node));
  }

  /** Its own entities that the code has changed, or whose collections it has. */
  private changedEntities(): [Unknown, Internal][] {
    const { evaluator, entities, collectionChanges } = this.session;
    return [...evaluator.changes.targets(), ...collectionChanges.keys()].flatMap(
      (target): [Unknown, Internal][] => {
        let entity = target instanceof Unknown ? target : undefined;
        while (entity && !entities.of(entity)) entity = entity.parent?.of;
        const owner = entity && entities.originOf(entity)?.owner;
        return entity && (owner ? owner === this : this.isShared)
          ? [[entity, entities.of(entity)]]
          : [];
      },
    );
  }

  private visit(given: Value, meta: Internal, lower: Arguments): Tracked {
    const value = given as Tracked['value'];
    const tracked = this.tracked.get(value.members) ?? this.track(value, meta, lower);
    // Twins share their members, but each has changes of its own.
    if (this.visited.has(tracked) && value === tracked.value) return tracked;
    this.visited.add(tracked);
    if (value instanceof Unknown)
      lower.lowering.checkIntact(value, `The ${meta.className} \`${value.name}\``);
    const entries =
      value instanceof Unknown
        ? this.assignedIn(value, meta)
        : (lower.lowering.entries(value, `The new ${meta.className}`) ?? []);
    for (const [name, item] of entries) {
      const property = propertyOf(meta, name);
      if (!property || property.persist === false) continue;
      if (!this.isTold(value, name, item)) this.tell(tracked, property, item, lower);
    }
    const changes = this.session.collectionChanges.get(value) ?? [];
    for (const { property, method, items, trace } of changes.slice(tracked.changes)) {
      tracked.changes++;
      lower.lowering.trace.include(trace);
      const related = items.map((item) =>
        this.related(item, meta.properties[property].targetMeta, lower),
      );
      this.steps.push((run) => {
        const entity = run.realize(tracked.real);
        // A mere reference has no collections.
        entity[property] ??= new run.api.Collection(entity, undefined, false);
        run.call(entity[property], method, method === 'removeAll' ? [] : [related]);
      });
    }
    return tracked;
  }

  private track(value: Tracked['value'], meta: Internal, lower: Arguments): Tracked {
    const { entities } = this.session;
    const { members } = value;
    const isStored = value instanceof Unknown;
    const tracked = {
      value,
      meta,
      real: new Late(({ made }) => made.get(members)),
      told: new Map(),
      changes: 0,
      isStored,
    };
    this.tracked.set(members, tracked);
    const make: Step = isStored
      ? storedEntity(value, meta, entities, lower)
      : ({ em, api }) => {
          // Only `create()` fills in the defaults.
          if (entities.created.has(value))
            return em.create(meta.class, {}, { persist: false, partial: true });
          const entity = new meta.class();
          for (const { name } of meta.relations.filter(isCollection))
            entity[name] = new api.Collection(entity);
          return entity;
        };
    this.steps.push(async (run) => run.made.set(members, await make(run)));
    if (!isStored) this.changed.add(tracked);
    return tracked;
  }

  private tell(tracked: Tracked, property: Internal, given: Value, lower: Arguments): void {
    const { name, targetMeta, kind } = property;
    const { isStored, value } = tracked;
    const isFirst = value instanceof Unknown && !tracked.told.has(name);
    tracked.told.set(name, this.partsOf(given));
    const item = lower.lowering.optional(given);
    const isOwnCollection =
      isCollection(property) && item instanceof Unknown && item.tag === OWN_COLLECTION;
    if (isOwnCollection || (item === undefined && !isStored)) return;
    this.changed.add(tracked);
    if (isFirst) lower.lowering.note(STORED_DIFFERS);

    const isInPlace =
      item instanceof Unknown && item.parent?.of.members === value.members && kind === 'embedded';
    const lowered = isInPlace
      ? lower.data(ObjectValue.of(this.assignedIn(item, targetMeta)), targetMeta)
      : !targetMeta || kind === 'embedded' || isPrimitive(item)
        ? lower.column(item, property)
        : isCollection(property)
          ? lower.items(item).map((each) => this.related(each, targetMeta, lower))
          : this.related(item, targetMeta, lower);
    this.steps.push((run) => {
      const entity = run.realize(tracked.real);
      const stored = run.api.helper(entity).__originalEntityData;
      if (isFirst && stored) stored[name] = lowered === undefined ? 'stored' : undefined;
      if (item === undefined || item === null || !(targetMeta || property.ref))
        entity[name] = run.realize(lowered);
      else run.em.assign(entity, { [name]: run.realize(lowered) }, { updateNestedEntities: false });
    });
  }

  /** The other end of a relation: an entity, the data for a new one, or a key. */
  private related(value: Value, target: Internal, lower: Arguments): Late {
    const { entities } = this.session;
    const isData =
      value instanceof ObjectValue &&
      [...value.members.keys()].some((key) => !target.primaryKeys.includes(key));
    if (isData && !entities.of(value)) entities.created.set(value, target);
    const meta = entities.of(value);
    if (meta) return this.visit(value, meta, lower).real;
    const isObject =
      value instanceof ObjectValue ||
      (value instanceof Unknown && categoriesOf(value.type).includes('object'));
    if (isObject && value instanceof Unknown)
      lower.lowering.gap(value, `Whether a ${target.className} is new`);
    const key = isObject ? lower.keyOf(value, target) : lower.value(value);
    return new Late(({ em }) => em.getReference(target.class, key));
  }

  /** The members of a stored entity that the code has set, or changed within. */
  private assignedIn(holder: Unknown, meta: Internal): [string, Value][] {
    const { changes } = this.session.evaluator;
    const isChanged = (item: Value): boolean =>
      item instanceof Unknown && (changes.wasChanged(item) || item.holdsAssigned || item.isThinned);
    return [...holder.members].filter(([name, item]) => {
      const kind = propertyOf(meta, name)?.kind;
      return (
        kind &&
        (changes.wasChanged(holder, name) ||
          ((kind === 'scalar' || kind === 'embedded') && isChanged(item)))
      );
    });
  }

  private isTold({ members }: Tracked['value'], name: string, item: Value): boolean {
    const told = this.tracked.get(members)?.told.get(name);
    return told !== undefined && isSameList(told, this.partsOf(item));
  }

  /** Changes when anything inside a value does. A related entity is tracked by itself. */
  private partsOf(value: Value, depth = 0): Value[] {
    const isOpen = depth < 6 && !this.session.entities.of(value);
    const inner = !isOpen
      ? []
      : Array.isArray(value)
        ? value
        : value instanceof ObjectValue
          ? [...value.members.values()]
          : value instanceof Unknown
            ? [
                ...value.added,
                ...[...value.members]
                  .filter(([name]) => this.session.evaluator.changes.wasChanged(value, name))
                  .map(([, item]) => item),
              ]
            : [];
    return [value, ...inner.flatMap((item) => this.partsOf(item, depth + 1))];
  }

  private checkIntact(value: Value, lowering: Lowering): void {
    if (!(value instanceof Unknown) || !this.session.entities.heldBy(value)) return;
    if (value.exposedTo) return lowering.checkIntact(value, `\`${value.name}\``);
    for (const inner of [...value.elements, ...value.members.values()])
      if (inner instanceof Unknown && inner.parent?.of === value) this.checkIntact(inner, lowering);
  }
}

/** Such a method works on a fork, which a transaction flushes as it ends. */
function hasOwnContext(method: ts.Node): boolean {
  return decoratorsOf(method).some((decorator) =>
    /^@(?:Transactional|CreateRequestContext)\b/.test(decorator.getText()),
  );
}

/** Marks the unknown that `new Collection(this)` gives. */
export const OWN_COLLECTION = {};
