import { ts } from 'ts-morph';
import type { Lowering } from '../../../adapter/queries/lowering';
import { toPlain } from '../../../evaluator/builtins/objects';
import { optionsOf } from '../../../evaluator/routing/assumptions';
import {
  alternativesOf,
  ANY,
  categoriesOf,
  given,
  isAlways,
  withOptional,
} from '../../../evaluator/types/type';
import { partsOf } from '../../../evaluator/types/type-members';
import { itemsOf } from '../../../evaluator/values/lists';
import { Altered, Remainder, Unknown } from '../../../evaluator/values/unknown';
import {
  Foreign,
  isCallable,
  isPrimitive,
  ObjectValue,
  type Value,
} from '../../../evaluator/values/values';
import { UNKNOWN_TYPE } from '../../../model/schema';
import { DRIZZLE, type Drizzle, type Internal } from '../library';
import { COMPARISONS } from '../vocabulary';
import { Handle } from './handle';

/** What a position means, which decides what becomes of an unknown in it. */
export type Role =
  /** A table, a column, a condition, or a list or an object of them. */
  | 'structure'
  /** It is written into the SQL. */
  | 'text'
  /** It is bound to a column, unless it is a piece of SQL. */
  | 'value'
  /** The same inside a template, where nothing says that it is a value. */
  | 'piece'
  | 'values'
  | 'pieces'
  | 'number'
  | 'flag'
  | 'row'
  | 'rows'
  /** The options of `onConflictDoUpdate`. */
  | 'upsert'
  /** A function that gives a value. */
  | 'supplier'
  /** Those of an enum, which change no query. */
  | 'labels'
  /** What a table is made of, and one of those. */
  | 'columns'
  | 'column'
  /** The options of a column or a custom type. Those that are unknown change no query. */
  | 'options'
  | 'ignored';

/** The last role holds for all further arguments. What is not listed takes structures. */
const SIGNATURES: readonly (readonly [RegExp, readonly Role[]])[] = [
  [COMPARISONS, ['structure', 'value']],
  [/^(?:in|notIn)Array$/, ['structure', 'values']],
  [/^sql$/, ['structure', 'piece']],
  [/^(?:join|fromList)$/, ['pieces', 'piece']],
  [/^(?:raw|identifier|name|placeholder)$/, ['text']],
  [/^(?:param|default)$/, ['value', 'structure']],
  [/^\$(?:default|onUpdate)(?:Fn)?$/, ['supplier']],
  [/^(?:pgE|e)num$/, ['text', 'labels']],
  [/^(?:limit|offset)$/, ['number']],
  [/^if$/, ['flag']],
  [/^values$/, ['rows']],
  [/^set$/, ['row']],
  [/^onConflictDoUpdate$/, ['upsert']],
  [/^(?:pgT|t)able$/, ['text', 'columns', 'structure']],
  [/^column$/, ['structure', 'options']],
  [/^customType$/, ['options']],
  [/^(?:mapWith|\$withCache)$/, ['ignored']],
];

/** What it takes of the evaluation. */
export interface ArgumentContext {
  readonly drizzle: Drizzle;
  /** Missing while the schema itself is being read. */
  readonly application: object | undefined;
  /** The calls that were not followed, and were given one of the library's objects. */
  readonly fedCalls: ReadonlySet<ts.Node>;
  lastPlaces: ReadonlyMap<string, readonly ts.Node[]>;
  /** A real function that evaluates one of the user's. */
  callback(callee: Value, result: Role): (...args: Internal[]) => Internal;
}

/** Turns a call's arguments into Drizzle's. */
export class Arguments {
  /** `columns` are those of the table that rows are written to. */
  constructor(
    private readonly context: ArgumentContext,
    readonly lowering: Lowering,
    private readonly columns?: Record<string, Internal>,
  ) {}

  lower(name: string, args: readonly Value[]): Internal[] {
    const roles = SIGNATURES.find(([pattern]) => pattern.test(name))?.[1] ?? [];
    const [texts] = args;
    const followsIn = (at: number): boolean =>
      name === 'sql' && Array.isArray(texts) && /\bin\s*$/i.test(String(texts[at - 1]));
    return args.map((value, at) => {
      // Whatever its type, what a template has after IN is a list.
      const isList = value instanceof Unknown && followsIn(at) && !isUntypedArgument(value);
      return this.as(isList ? 'values' : (roles[at] ?? roles.at(-1) ?? 'structure'), value);
    });
  }

  as(role: Role, argument: Value): Internal {
    const { lowering } = this;
    const value = lowering.evaluator.assumptions.settle(argument);
    if (role === 'ignored') return String;
    if (role === 'flag') return lowering.flag(value);
    if (value instanceof Handle && value.real !== undefined && !isCallable(value))
      return this.embed(value);
    switch (role) {
      case 'structure':
        return this.structure(value);
      case 'text':
        return value === undefined ? value : lowering.text(value);
      case 'value':
        return this.value(value);
      case 'piece':
        return this.piece(value);
      case 'values':
        return this.list(value, 'value');
      case 'pieces':
        return this.list(value, 'piece');
      case 'number':
        return this.mayBeSql(value) ? this.missing(value) : lowering.number(value);
      case 'row':
        return this.row(value);
      case 'rows':
        return Array.isArray(value) || (value instanceof Unknown && isList(value))
          ? this.list(value, 'row')
          : this.row(value);
      case 'upsert':
        return this.object(value, (key) => (key === 'set' ? 'row' : 'structure'));
      case 'supplier':
        return this.context.callback(value, 'value');
      case 'labels':
        return this.labels(value);
      case 'columns':
        return isCallable(value) ? this.context.callback(value, role) : this.columnsIn(value);
      case 'column':
        return value instanceof Unknown ? this.unknownColumn(value) : this.structure(value);
      case 'options':
        return this.options(value);
    }
  }

  /** An object whose keys shape the query. */
  entries(value: Value, what = 'A part of the query'): [string, Value][] {
    const { lowering } = this;
    const entries = lowering.entries(value, what) ?? [];
    return entries.map(([key, member]) => [lowering.text(key), member]);
  }

  private embed(handle: Handle): Internal {
    this.lowering.trace.include(handle.trace);
    return handle.real;
  }

  private structure(value: Value): Internal {
    const { lowering } = this;
    if (value instanceof Handle) return this.embed(value);
    if (typeof value === 'string') return lowering.text(value);
    if (isPrimitive(value)) return value;
    if (Array.isArray(value)) return value.map((item) => this.as('structure', item));
    if (isCallable(value)) return this.context.callback(value, 'structure');
    if (value instanceof ObjectValue) return this.wrapper(value) ?? this.object(value);
    if (!(value instanceof Unknown)) return this.missing(lowering.evaluator.unknown(lowering.node));

    if (value instanceof Altered) return this.missing(value);
    if (isAlways(value.type, 'boolean'))
      return lowering.optional(value) === undefined ? undefined : lowering.flag(value);
    if (optionsOf(value) ?? isAlways(value.type, 'string')) return lowering.text(value);
    const { length } = lowering.trace.gaps;
    const known = lowering.structure(value, 'A part of the query');
    if (lowering.trace.gaps.length > length) return this.standIn(value);
    return known === value ? this.object(value) : this.as('structure', known);
  }

  private object(value: Value, roleOf: (key: string) => Role = () => 'structure'): object {
    return Object.fromEntries(
      this.entries(value).map(([key, member]) => [key, this.as(roleOf(key), member)]),
    );
  }

  private columnsIn(value: Value): object {
    const entries = this.entries(value, 'A column');
    this.context.lastPlaces = new Map(
      entries.map(([key, column]) => [key, column instanceof Handle ? column.places : []]),
    );
    return Object.fromEntries(entries.map(([key, column]) => [key, this.as('column', column)]));
  }

  /** One from a package still gets its place in the table, under the name that its call seems to give. */
  private unknownColumn(unknown: Unknown): Internal {
    this.lowering.gap(unknown, 'A column');
    const name = /^[\w.]+\(\s*['"](\w+)/.exec(unknown.node?.getText() ?? '')?.[1];
    return this.context.drizzle.core.customType({ dataType: () => UNKNOWN_TYPE })(name);
  }

  /** Anything with a `getSQL()` is a piece of SQL. */
  private wrapper(value: ObjectValue): object | undefined {
    const { evaluator, node } = this.lowering;
    const method = value.spreads.length ? undefined : evaluator.member(value, 'getSQL', node);
    if (!isCallable(method)) return undefined;
    const sql = this.as('structure', evaluator.call(method, [], node, value));
    return { getSQL: () => sql };
  }

  private value(value: Value): Internal {
    if (value instanceof Handle) return this.embed(value);
    if (isCallable(value)) return this.context.callback(value, 'value');
    if (this.mayBeSql(value)) return this.missing(value);
    const wrapper = value instanceof ObjectValue ? this.wrapper(value) : undefined;
    return wrapper ?? this.lowering.parameter(value);
  }

  /** A template writes nothing for `undefined`, and a list in brackets. */
  private piece(argument: Value): Internal {
    const value = this.lowering.optional(argument);
    if (value instanceof Unknown && isUntypedArgument(value)) return this.missing(value);
    return Array.isArray(value) || (value instanceof Unknown && isList(value))
      ? this.list(value, 'piece')
      : this.value(value);
  }

  private list(value: Value, role: Role): Internal {
    const { lowering } = this;
    if (isPrimitive(value) || value instanceof Foreign || this.mayBeSql(value))
      return value instanceof Unknown ? [this.missing(value)] : this.value(value);
    // Only its type says that the elements of an unknown list are no pieces of SQL.
    if (role === 'piece' && value instanceof Unknown && !isList(value) && !value.mappedFrom)
      return [this.missing(value)];
    return itemsOf(lowering.evaluator, value, lowering.node).map((item) => this.as(role, item));
  }

  /** Drizzle passes over what is no column, and takes an undefined one to be missing. */
  private row(value: Value): object {
    const { lowering, columns = {} } = this;
    const { gaps } = lowering.trace;
    const { length } = gaps;
    const entries = this.entries(value, 'The row').filter(([key]) => Object.hasOwn(columns, key));
    const open = gaps[length]?.unknown;
    // Where its keys are not known, the query is incomplete, and shown with every column.
    const assumed = Object.keys(open && !(open instanceof Altered) ? columns : {})
      .filter((key) => !columns[key].primary)
      .map((key): [string, Value] => [key, lowering.evaluator.member(open, key, lowering.node)]);
    return Object.fromEntries(
      [...new Map([...assumed, ...entries])].map(([key, member]) => [
        key,
        this.as('value', lowering.optional(asInput(member))),
      ]),
    );
  }

  private labels(value: Value): Internal {
    const { evaluator, node } = this.lowering;
    const labels = toPlain(value, { evaluator, node });
    if (labels) return labels.value;
    if (!this.context.application)
      this.lowering.gap(value instanceof Unknown ? value : evaluator.unknown(node), 'A label');
    return [];
  }

  private options(value: Value): Internal {
    const { evaluator, node } = this.lowering;
    const known = value instanceof Unknown ? this.lowering.pick(value)?.value : value;
    if (isCallable(known)) return this.context.callback(known, 'value');
    if (Array.isArray(known)) return known.map((item) => this.options(item));
    if (!(known instanceof ObjectValue)) return isPrimitive(known) ? known : undefined;
    const keys = [...known.members.keys()];
    return Object.fromEntries(
      keys.map((key) => [key, this.options(evaluator.member(known, key, node))]),
    );
  }

  /** Whether an unknown could be a piece of SQL, and not a value. */
  private mayBeSql(value: Value): value is Unknown & { readonly mayBeSql: true } {
    if (!(value instanceof Unknown) || value instanceof Remainder) return false;
    const { evaluator } = this.lowering;
    const parts = [...partsOf(evaluator, value.type)];
    if (parts.some((part) => part.kind === 'package' && part.package === DRIZZLE)) return true;
    if (parts.length && !categoriesOf(value.type).includes('any')) return false;
    return [...value.lineage()].some(
      (part) =>
        part instanceof Altered ||
        part.fallback?.value instanceof Handle ||
        (part.reason !== undefined && (part.package ?? DRIZZLE) === DRIZZLE) ||
        (part.node !== undefined && this.context.fedCalls.has(part.node)),
    );
  }

  private missing(unknown: Unknown): Internal {
    this.lowering.gap(unknown, 'A part of the query');
    return this.standIn(unknown);
  }

  private standIn({ name }: Unknown): Internal {
    return this.context.drizzle.orm.sql.raw(`__${name.replace(/\W+/g, '_')}__`);
  }
}

function isList({ type }: Unknown): boolean {
  return isAlways(type, 'list');
}

/** Only a caller can tell whether it is a value, a column or a condition. */
function isUntypedArgument({ type, node, parent }: Unknown): boolean {
  return (
    !parent &&
    node !== undefined &&
    ts.isParameter(node.parent) &&
    alternativesOf(type).some(({ kind }) => kind === 'any')
  );
}

/** Where no type is in view, as with a handler's validated input, a member of an argument may be missing. */
function asInput(value: Value): Value {
  const root = value instanceof Unknown && value.parent?.key && [...value.lineage()].at(-1);
  if (root && root.node && ts.isParameter(root.node.parent) && root.type.kind === 'any')
    value.refine(given(withOptional(ANY, true)));
  return value;
}
