import type { Lowering } from '../../../adapter/queries/lowering';
import type { Trace } from '../../../adapter/queries/trace';
import { alternativesOf, isAlways } from '../../../evaluator/types/type';
import { itemsOf } from '../../../evaluator/values/lists';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  Foreign,
  isCallable,
  isPrimitive,
  ObjectValue,
  type Value,
} from '../../../evaluator/values/values';
import type { Callback, Chain } from './recording';

/** What can be given to another call: a subquery, a `raw()`, a `ref()`. */
export abstract class Embeddable extends Foreign {
  abstract readonly chain: Chain;
  abstract readonly trace: Trace;
}

const CONDITION = /^(?:and|or)?(?:where|having|on)(?:Not)?(.*)$/i;

/** Turns a call's arguments into Knex's. What an unknown becomes depends on what its position means. */
export class Arguments {
  constructor(
    private readonly lowering: Lowering,
    private readonly record: (callback: Value) => Callback,
  ) {}

  lower(method: string, args: readonly Value[]): unknown[] {
    const [first, second, ...rest] = args;
    if (!args.length) return [];
    if (/^raw$|Raw$/.test(method)) return this.raw(first, args.slice(1));
    if (/^(?:limit|offset)$/.test(method))
      return [this.number(first), ...this.names(args.slice(1))];
    if (/^(?:in|de)crement$/.test(method))
      return first instanceof ObjectValue
        ? [this.row(first, 'The amount')]
        : [this.name(first), this.number(second)];
    if (method === 'insert') return [this.rows(first), ...this.names(args.slice(1))];
    if (method === 'update' && args.length > 1 && isText(first))
      return [this.name(first), this.value(second), ...this.names(rest)];
    if (/^(?:update|merge)$/.test(method) && !Array.isArray(first))
      return [this.row(first, 'What is set', 'optional'), ...this.names(args.slice(1))];
    // Knex takes any other direction for ascending.
    if (method === 'orderBy' && second instanceof Unknown) second.allowed ??= ['asc', 'desc'];
    const kind = CONDITION.exec(method)?.[1];
    const comparesColumns = kind === 'Column' || (kind === '' && /^(?:and|or)?on$/i.test(method));
    return kind === undefined || comparesColumns ? this.names(args) : this.condition(kind, args);
  }

  /** `kind` is the end of the method's name, such as the `In` of `orWhereNotIn`. */
  private condition(kind: string, args: readonly Value[]): unknown[] {
    const [subject] = args;
    const operand = args.at(-1);
    if (args.length === 1 && /^(?:Val)?$/.test(kind)) return [this.row(subject, 'The condition')];
    if (args.length === 1 || /^(?:Delete|Update|Conflict|JsonPathEquals)$/.test(kind))
      return this.names(args);

    const leading = this.names(args.slice(0, -1));
    const operator = kind || String(leading[1]);
    if (/^(?:not )?between$/i.test(operator)) return [...leading, this.list(operand, 2)];
    if (!/^(?:not )?in$/i.test(operator)) return [...leading, this.value(operand)];
    if (!Array.isArray(subject) || isBuilder(operand)) return [...leading, this.list(operand)];
    return [...leading, this.items(operand).map((tuple) => this.list(tuple, subject.length))];
  }

  /** In the text, `?` and `:key` stand for values, and `??` and `:key:` for identifiers. */
  private raw(text: Value, given: readonly Value[]): unknown[] {
    const sql = this.name(text);
    const [bindings] = given;
    if (typeof sql !== 'string' || bindings === undefined) return [sql];
    const marks = sql.match(/\\?\?\??/g)?.filter((mark) => !mark.startsWith('\\')) ?? [];
    const keys = [...sql.matchAll(/(?<![\\:]):(\w+)(:(?!:))?/g)];
    if (bindings instanceof ObjectValue || (bindings instanceof Unknown && !marks.length)) {
      const { evaluator, node } = this.lowering;
      const entries = keys.map(([, key = '', isName]) => {
        const bound = evaluator.member(bindings, key, node);
        return [key, isName ? this.name(bound) : this.value(bound)];
      });
      return [sql, Object.fromEntries(entries)];
    }
    const isList =
      Array.isArray(bindings) ||
      (bindings instanceof Unknown && given.length === 1 && marks.length > 1) ||
      (bindings instanceof Unknown && isAlways(bindings.type, 'list'));
    const positional = isList ? this.items(bindings, marks.length) : [bindings];
    return [
      sql,
      positional.map((bound, at) => (marks[at] === '??' ? this.name(bound) : this.value(bound))),
    ];
  }

  private names(values: readonly Value[]): unknown[] {
    return values.map((value) => this.name(value));
  }

  /** Whatever is written into the SQL: identifiers, operators, options, and lists or objects of them. */
  private name(value: Value): unknown {
    const { lowering } = this;
    if (value instanceof Unknown) {
      const picked = lowering.pick(value);
      return picked ? this.name(picked.value) : lowering.text(value);
    }
    if (typeof value === 'string') return lowering.text(value);
    if (Array.isArray(value)) return this.names(value);
    if (!(value instanceof ObjectValue)) return this.value(value);
    return this.object(value, 'An option', (member) => this.name(member));
  }

  private value(value: Value): unknown {
    const { lowering } = this;
    if (value instanceof Embeddable) {
      lowering.trace.include(value.trace);
      return value.chain;
    }
    if (isCallable(value)) return this.record(value);
    if (value instanceof Unknown && isBuilder(value)) lowering.gap(value, 'A part of the query');
    return Array.isArray(value) ? value.map((item) => this.value(item)) : lowering.parameter(value);
  }

  private number(value: Value): unknown {
    return this.value(isBuilder(value) ? value : this.lowering.number(value));
  }

  private list(value: Value, length?: number): unknown {
    if (isBuilder(value) || isPrimitive(value)) return this.value(value);
    return this.value(this.items(value, length));
  }

  private items(list: Value, length?: number): Value[] {
    return itemsOf(this.lowering.evaluator, list, this.lowering.node, length);
  }

  private rows(value: Value): unknown {
    const isList =
      Array.isArray(value) || (value instanceof Unknown && isAlways(value.type, 'list'));
    const row = (item: Value): unknown => this.row(item, 'The row', 'optional');
    return isList ? this.items(value).map(row) : row(value);
  }

  /** An object of values by column. Knex leaves out `optional` ones that are undefined. */
  private row(value: Value, what: string, members?: 'optional'): unknown {
    if (!(value instanceof ObjectValue || value instanceof Unknown)) return this.value(value);
    const row = this.object(value, what, (member) =>
      this.value(members ? this.lowering.optional(member) : member),
    );
    for (const part of value instanceof Unknown ? [value] : value.spreads) {
      const isTyped = !this.lowering.trace.gaps.some(({ unknown }) => unknown === part);
      if (isTyped && part.name && !part.assumed)
        this.lowering.note(`\`${part.name}\` is taken to have each property of its type.`);
    }
    return row;
  }

  private object(value: Value, what: string, lower: (member: Value) => unknown): object {
    const entries = this.lowering.entries(value, what) ?? [];
    return Object.fromEntries(entries.map(([key, item]) => [this.lowering.text(key), lower(item)]));
  }
}

function isText(value: Value): boolean {
  return typeof value === 'string' || (value instanceof Unknown && isAlways(value.type, 'string'));
}

/** A subquery or a `raw()`, known or not, or the callback that makes one. */
function isBuilder(value: Value): boolean {
  if (!(value instanceof Unknown)) return value instanceof Embeddable || isCallable(value);
  const types = alternativesOf(value.type);
  return (
    types.length > 0 &&
    types.every((type) => type.kind === 'package' && /^(?:QueryBuilder|Raw)$/.test(type.name))
  );
}
