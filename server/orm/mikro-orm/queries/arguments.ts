import { isPlainObject, mapValues, omitBy } from 'es-toolkit';
import type { Lowering } from '../../../adapter/queries/lowering';
import { NameArguments } from '../../../adapter/queries/name-arguments';
import type { Trace } from '../../../adapter/queries/trace';
import { alternativesOf, categoriesOf, isAlways } from '../../../evaluator/types/type';
import { itemsOf } from '../../../evaluator/values/lists';
import { Altered, Unknown } from '../../../evaluator/values/unknown';
import {
  Closure,
  Foreign,
  isPrimitive,
  ObjectValue,
  type Value,
} from '../../../evaluator/values/values';
import type { Internal } from '../library';
import { KEY_TOKEN, LibraryValue, replayLinks } from '../library-value';
import { CORE } from '../packages';
import { isCollection, propertyOf, type Entities } from './entities';
import { Late } from './run';

/** What MikroORM puts in place of the alias, where a raw fragment is given as a function. */
const ALIAS = '[::alias::]';

const NAMED_LIKE_KEY = /(?:\bi|_i|I)[dD]s?(?:\[\d\])?$|^(?:BigInt|Number|String|parseInt)\(/;
/** Objects are merged without care. A raw fragment is a key only as a whole. */
const NO_PROPERTY = new RegExp(`^(?:__proto__|constructor|prototype)$|${KEY_TOKEN}`);
const LOGICAL = /^\$(?:and|or|not|some|none|every|elemMatch)$/;
const LIST_OPERATOR = /^\$(?:n?in|hasKeys|hasSomeKeys)$/;
const CONDITION_OPTION =
  /^(?:where|having|populateWhere|populateFilter|unionWhere|onConflictWhere)$/;
/** These decide how a query is sent or what is made of its rows, and leave its SQL alone. */
const IDLE_OPTION =
  /^(?:ctx|failHandler|logging|loggerContext|signal|inflightQueryAbortStrategy|connectionType|dataloader|store)$/;

export const CACHE_MISSES = 'The result cache is taken to miss. On a hit, this is not sent.';

/** A builder, or what one was turned into, as a part of another query. */
export abstract class Subquery extends Foreign {
  abstract readonly trace: Trace;
  /** As it stands now. */
  abstract lower(): Late;
}

export interface ArgumentContext {
  readonly entities: Entities;
  /** The raw fragments that are keys of objects, by their tokens: as evaluated, and as lowered. */
  readonly fragments: ReadonlyMap<string, LibraryValue>;
  readonly keys: Map<string, Late>;
}

/** Turns values into MikroORM's conditions, options and data. */
export class Arguments extends NameArguments {
  constructor(
    private readonly context: ArgumentContext,
    lowering: Lowering,
  ) {
    super(lowering);
  }

  override lower(value: Value, what: string): unknown {
    return this.late(value) ?? super.lower(value, what);
  }

  override key(key: string, what: string): string | undefined {
    const fragment = this.context.fragments.get(key);
    if (fragment) this.context.keys.set(key, this.fragment(fragment));
    if (fragment || !NO_PROPERTY.test(key)) return super.key(key, what);
    const { trace, node } = this.lowering;
    trace.gaps.push({ node, message: `${what} has a key that cannot be a property of an entity.` });
    return undefined;
  }

  /** A whole condition, or a key or keys in its place. */
  where(value: Value): unknown {
    if (Array.isArray(value)) return value.map((item) => this.where(item));
    const isOpen =
      value instanceof Unknown && isAlways(value.type, 'any') && !NAMED_LIKE_KEY.test(value.name);
    return isOpen && !this.context.entities.heldBy(value)
      ? this.conditions(value)
      : this.operand(value);
  }

  options(value: Value): Internal {
    const entries = this.lowering.entries(value, 'The options object') ?? [];
    const options = this.object(entries, 'The options object', (key, item) =>
      this.option(key, item),
    );
    for (const side of ['after', 'before']) {
      // A cursor holds a value for each key of the order.
      const cursor = options[side];
      if (cursor instanceof Unknown) options[side] = this.cursor(cursor, options.orderBy);
    }
    return omitBy(options, (option) => option === undefined);
  }

  /** The columns to write. With no `meta`, each is taken as it comes. */
  data(value: Value, meta: Internal): unknown {
    const { lowering } = this;
    if (Array.isArray(value) || (value instanceof Unknown && isAlways(value.type, 'list')))
      return this.items(value).map((row) => this.data(row, meta));
    const isWritten = (key: string): boolean =>
      value instanceof ObjectValue && value.members.has(key);
    const entries = (lowering.entries(value, 'The data to write') ?? []).flatMap(
      ([key, given]): [string, Value][] => {
        const item = lowering.optional(given);
        return item === undefined && !isWritten(key) ? [] : [[key, item]];
      },
    );
    return this.object(entries, 'The data to write', (key, item) =>
      this.column(item, propertyOf(meta, key)),
    );
  }

  /** What is written to one property. */
  column(value: Value, property: Internal): unknown {
    if (isPrimitive(value) || !property?.targetMeta) return this.value(value);
    if (property.kind !== 'embedded')
      return isCollection(property)
        ? this.items(value).map((item) => this.operand(item))
        : this.operand(value);
    return property.object && value instanceof Unknown
      ? this.value(value)
      : this.data(value, property.targetMeta);
  }

  /** One value, whatever is inside it. */
  value(value: Value): unknown {
    const isObject = value instanceof ObjectValue && !value.spreads.length;
    if (!isObject) return this.late(value) ?? this.lowering.parameter(value);
    return this.object(this.lowering.entries(value, 'A value') ?? [], 'A value', (_, item) =>
      this.value(item),
    );
  }

  /** The values for the `?` of some SQL. A list is spread where it stands. */
  bound(value: Value, sql: string): unknown {
    const { evaluator, node } = this.lowering;
    const one = (item: Value): unknown =>
      item instanceof Unknown && isAlways(item.type, 'list')
        ? this.lowering.list(item)
        : this.value(item);
    if (value instanceof ObjectValue)
      return this.object(
        this.lowering.entries(value, 'A parameter') ?? [],
        'A parameter',
        (_, item) => one(item),
      );
    return value === undefined
      ? undefined
      : itemsOf(evaluator, value, node, sql.split(/\?+/).length - 1).map(one);
  }

  /** The primary key of an entity, as a list where it has several parts. */
  keyOf(entity: Value, meta: Internal): unknown {
    const { evaluator, node } = this.lowering;
    const parts = meta.primaryKeys.map((name: string) => {
      const part = evaluator.member(entity, name, node);
      if (part === undefined)
        this.lowering.gap(
          evaluator.unknown(node, undefined, 'the entity is not stored yet'),
          `The key of a new ${meta.className}`,
        );
      const target = this.context.entities.of(part);
      return target ? this.keyOf(part, target) : this.lowering.parameter(part);
    });
    return meta.compositePK ? parts : parts[0];
  }

  items(value: Value): Value[] {
    return itemsOf(this.lowering.evaluator, value, this.lowering.node);
  }

  /** What a property is compared with: a value, a list, an entity, or further conditions. */
  private operand(value: Value): unknown {
    const { lowering } = this;
    const held = this.context.entities.heldBy(value);
    if (held?.shape === 'one' && !held.meta.embeddable) return this.keyOf(value, held.meta);
    if (Array.isArray(value) || value instanceof Set || held?.shape === 'list')
      return this.items(value).map((item) => this.operand(item));
    if (value instanceof RegExp) return value;
    if (value instanceof ObjectValue) return this.conditions(value);
    if (!(value instanceof Unknown) || value instanceof Altered) return this.value(value);
    const categories = categoriesOf(value.type);
    if (
      isAlways(value.type, 'list') ||
      (isAlways(value.type, 'any') && /(?:\bi|I)ds$/.test(value.name))
    )
      return this.operand(this.items(value));
    const isCondition = alternativesOf(value.type).some(
      (type) => type.kind === 'package' && type.package === CORE && !/^Primary/.test(type.name),
    );
    if (isCondition || categories.includes('object')) return this.conditions(value);
    if (categories.includes('list'))
      lowering.gap(value, 'Whether a condition is on one value or on a list');
    return lowering.parameter(value);
  }

  private conditions(value: Value): unknown {
    const { lowering } = this;
    const isWritten = (key: string): boolean =>
      value instanceof ObjectValue && value.members.has(key);
    const entries = (lowering.entries(value, 'A condition') ?? []).flatMap(
      ([key, given]): [string, Value][] => {
        const item = lowering.optional(given, 'undefined or null');
        return item === undefined && !isWritten(key) ? [] : [[key, item]];
      },
    );
    if (entries.some(([key]) => !isWritten(key)))
      lowering.note('A condition is taken to have every property that its type declares.');
    return this.object(entries, 'A condition', (key, item) => {
      const isList =
        item instanceof Unknown && (LIST_OPERATOR.test(key) || /^\$(?:and|or)$/.test(key));
      if (LOGICAL.test(key)) return this.where(isList ? this.items(item) : item);
      if (key === '$exists') return lowering.flag(item);
      return this.operand(isList ? this.items(item) : item);
    });
  }

  private option(key: string, value: Value): unknown {
    const { lowering } = this;
    if (IDLE_OPTION.test(key) || value === undefined) return undefined;
    if (key === 'cache') return value ? void lowering.note(CACHE_MISSES) : undefined;
    if (/^(?:limit|offset|first|last|batchSize|lockVersion)$/.test(key))
      return lowering.number(value);
    if (CONDITION_OPTION.test(key)) return typeof value === 'string' ? value : this.where(value);
    if (key === 'after' || key === 'before')
      return value instanceof Unknown
        ? lowering.optional(value, 'undefined or null')
        : this.value(value);
    if (key !== 'filters' || !(value instanceof ObjectValue))
      return this.lower(value, `The \`${key}\` option`);
    return this.object(
      lowering.entries(value, 'The `filters` option') ?? [],
      'The `filters` option',
      (_, item) =>
        item instanceof Unknown && !categoriesOf(item.type).includes('object')
          ? lowering.flag(item)
          : this.filterArguments(item),
    );
  }

  /** A filter's function is evaluated, so it is given the values as they are. */
  filterArguments(value: Value): unknown {
    return isPrimitive(value) ? value : new Late(() => ({ given: () => value }));
  }

  private cursor(cursor: Unknown, order: unknown): unknown {
    const { evaluator, node } = this.lowering;
    const values = (holder: Value, level: unknown): unknown =>
      isPlainObject(level) || Array.isArray(level)
        ? mapValues(Object.assign({}, ...[level].flat()), (inner, key) =>
            values(evaluator.member(holder, String(key), node), inner),
          )
        : this.lowering.parameter(holder);
    return values(cursor, order ?? {});
  }

  private object(
    entries: readonly [string, Value][],
    what: string,
    lower: (key: string, item: Value) => unknown,
  ): Internal {
    return Object.fromEntries(
      entries.flatMap(([written, item]) => {
        const key = this.key(written, what);
        return key === undefined ? [] : [[key, lower(key, item)]];
      }),
    );
  }

  private late(value: Value): Late | undefined {
    if (value instanceof LibraryValue) return this.fragment(value);
    if (!(value instanceof Subquery)) return undefined;
    this.lowering.trace.include(value.trace);
    return value.lower();
  }

  /** `raw(text, values)`, a tagged template, or one of the functions of `sql`. */
  private fragment({ links }: LibraryValue): Late {
    const { lowering } = this;
    const text = (value: Value): unknown => {
      if (Array.isArray(value)) return value.map(text);
      const given =
        value instanceof Closure ? lowering.evaluator.call(value, [ALIAS], lowering.node) : value;
      return this.late(given) ?? (typeof given === 'number' ? given : lowering.text(given));
    };
    const lowered = links.map((link, index) => {
      if (typeof link === 'string') return link;
      const before = links[index - 1];
      const args = link.args.map((arg, position) => {
        if (position === 0 || (before !== 'raw' && before !== 'sql')) return text(arg);
        return before === 'raw'
          ? this.bound(arg, typeof link.args[0] === 'string' ? link.args[0] : '')
          : (this.bound([arg], '') as unknown[])[0];
      });
      return { ...link, args };
    });
    return new Late((run) => replayLinks(run.api, run.realize(lowered)));
  }
}
