import type { Lowering } from '../../../adapter/queries/lowering';
import { typedStandIn } from '../../../adapter/queries/written-values';
import { admits, alternativesOf, categoriesOf, isAlways } from '../../../evaluator/types/type';
import { itemsOf } from '../../../evaluator/values/lists';
import { Altered, Remainder, Unknown } from '../../../evaluator/values/unknown';
import { ObjectValue, type Value } from '../../../evaluator/values/values';
import type { Copy } from '../library';
import { DATA_TYPE, Opaque, operatorOf, Term } from './terms';

const TAKES_LIST = /^(?:in|notIn|any|all|overlap|values)$/;
const TAKES_CONDITIONS = /^(?:and|or|not)$/;
/** The library's types for a condition, or for a piece of SQL. */
const SQL_TYPE = /^(?:Where\w*|Literal|Fn|Col|Cast|Json|Filterable|\w+Operator)$/;

/** Turns conditions, values and pieces of SQL into the library's. */
export class Conditions {
  constructor(
    protected readonly copy: Copy,
    readonly lowering: Lowering,
  ) {}

  /** A `where`, or one of the alternatives in it. */
  where(value: Value, depth = 0): unknown {
    const { lowering } = this;
    if (Array.isArray(value))
      return value.map((item) => this.where(lowering.optional(item), depth));
    if (!(value instanceof ObjectValue || value instanceof Unknown)) return this.value(value);
    if (value instanceof Unknown && isAlways(value.type, 'list') && !(value instanceof Altered))
      return this.where(itemsOf(lowering.evaluator, value, lowering.node), depth);
    const entries = this.presentEntries(value, 'The condition');
    const where: Record<string | symbol, unknown> = {};
    for (const [key, member] of entries) {
      const operator = operatorOf(key);
      const name = operator ? this.copy.core.Op[operator] : lowering.text(key);
      const isJsonPath = !operator && (depth > 0 || /^[^$]+\./.test(key));
      Object.defineProperty(where, name, {
        value:
          depth === 0 && TAKES_CONDITIONS.test(operator ?? '')
            ? this.where(member)
            : this.operand(member, operator, isJsonPath ? 2 : Math.max(depth, 1)),
        enumerable: true,
        writable: true,
        configurable: true,
      });
    }
    return where;
  }

  /** A value that is written into the SQL, or bound. */
  value(value: Value): unknown {
    const { lowering } = this;
    if (value instanceof Term) return this.term(value);
    if (value instanceof Opaque) return value.real;
    if (Array.isArray(value)) return value.map((item) => this.value(item));
    if (value instanceof Unknown && isSql(value)) lowering.gap(value, 'A part of the query');
    if (value instanceof Unknown && value.tag instanceof Opaque) return value.tag.real;
    const operator = operatorOf(value);
    if (operator) return this.copy.core.Op[operator];
    return typedStandIn(lowering.evaluator.holes, lowering.parameter(value));
  }

  /** Whatever is written into the SQL as it is: names, keywords, and lists or objects of them. */
  name(value: Value): unknown {
    const { lowering } = this;
    if (Array.isArray(value)) return value.flatMap((item) => this.names(item));
    if (value instanceof Unknown) {
      const picked = lowering.pick(value);
      if (picked) return this.name(picked.value);
      if (isAlways(value.type, 'string')) return lowering.text(value);
      this.unresolved(value, 'A part of the query');
      return undefined;
    }
    if (typeof value === 'string') return lowering.text(value);
    if (!(value instanceof ObjectValue)) return this.value(value);
    return this.object(value, 'An option', (member) => this.name(lowering.optional(member)));
  }

  /** A gap, unless it is an optional argument that may be taken for absent. */
  protected unresolved(value: Unknown, what: string): void {
    if (this.lowering.structure(value, what) instanceof Unknown) this.lowering.gap(value, what);
  }

  protected object(
    value: Value,
    what: string,
    lower: (member: Value, key: string) => unknown,
  ): Record<string, unknown> {
    const entries = this.lowering.entries(value, what) ?? [];
    return Object.fromEntries(
      entries.map(([key, member]) => [this.lowering.text(key), lower(member, key)]),
    );
  }

  /** An item that is not known is a gap, and is left out so that the rest can be shown. */
  private names(item: Value): unknown[] {
    const lowered = this.name(item);
    return item instanceof Unknown && lowered === undefined ? [] : [lowered];
  }

  /** A member that the code writes out is there even when undefined, and the library then throws. */
  private presentEntries(value: ObjectValue | Unknown, what: string): [string, Value][] {
    const { lowering } = this;
    const entries = lowering.entries(value, what) ?? [];
    const isWritten = (key: string): boolean =>
      value instanceof ObjectValue && value.members.has(key);
    return entries.filter(
      ([key, member]) => isWritten(key) || lowering.optional(member) !== undefined,
    );
  }

  /** What a column is compared with. `depth` is 2 inside a JSON column, where the value's type is cast to. */
  private operand(value: Value, operator: string | undefined, depth: number): unknown {
    const { lowering } = this;
    const { evaluator, node } = lowering;
    if (value instanceof ObjectValue) return this.where(value, depth);
    if (Array.isArray(value))
      return value.map((item) =>
        TAKES_CONDITIONS.test(operator ?? '')
          ? this.operand(item, undefined, depth)
          : this.value(item),
      );
    if (operator === 'col') return lowering.text(value);
    if (!(value instanceof Unknown) || isSql(value) || value instanceof Remainder)
      return this.value(value);

    if (admits(value.type, null) && lowering.optional(value, 'undefined or null') !== value)
      return null;
    if (/etween$/.test(operator ?? '')) return this.value(itemsOf(evaluator, value, node, 2));
    if (
      TAKES_LIST.test(operator ?? '') ||
      /^(?:and|or)$/.test(operator ?? '') ||
      this.isList(value)
    )
      return this.operand(this.items(value), operator, depth);
    const isKeyword = depth > 1 || operator === 'is' || operator === 'not';
    if (isKeyword && isAlways(value.type, 'boolean')) return lowering.flag(value);
    const isStructure =
      isAlways(value.type, 'object') && !/^(?:contain|eq|ne)/.test(operator ?? '');
    return isStructure ? this.where(value, depth) : this.value(value);
  }

  protected items(list: Unknown): Value[] {
    this.lowering.checkIntact(list, 'A list of values');
    return itemsOf(this.lowering.evaluator, list, this.lowering.node);
  }

  /** Where its type allows one value as well as many, that is a switch. */
  protected isList({ name, type }: Unknown): boolean {
    const categories = categoriesOf(type);
    if (!categories.includes('list')) return false;
    return categories.length === 1 || this.lowering.choose(`Array.isArray(${name})`, true);
  }

  private term({ name, args }: Term): unknown {
    const { core } = this.copy;
    if (DATA_TYPE.test(name))
      return args
        ? new core.DataTypes[name](...(this.name([...args]) as unknown[]))
        : core.DataTypes[name];
    const [first, ...rest] = args ?? [];
    const argument = (value: Value): unknown =>
      value instanceof ObjectValue ? this.where(value) : this.value(value);
    switch (name) {
      case 'fn':
        return core.fn(this.lowering.text(first), ...rest.map(argument));
      case 'cast':
        return core.cast(argument(first), this.lowering.text(rest[0]));
      case 'where': {
        const [comparator] = rest.slice(0, -1);
        const operand = this.operand(rest.at(-1), operatorOf(comparator), 1);
        const middle = operatorOf(comparator) ? this.value(comparator) : this.name(comparator);
        return rest.length > 1
          ? core.where(argument(first), middle, operand)
          : core.where(argument(first), operand);
      }
      case 'json':
        return core.json(
          first instanceof ObjectValue ? this.where(first) : this.lowering.text(first),
          this.value(rest[0]),
        );
      case 'and':
      case 'or':
        return core[name](...(args ?? []).map((condition) => this.where(condition)));
      default:
        return core[name](...(args ?? []).map((text) => this.lowering.text(text)));
    }
  }
}

function isSql({ type }: Unknown): boolean {
  return alternativesOf(type).some(
    (part) =>
      part.kind === 'package' && part.package.includes('sequelize') && SQL_TYPE.test(part.name),
  );
}
