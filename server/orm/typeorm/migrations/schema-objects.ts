/* `Table`, `TableColumn` and their kin: plain objects for the evaluator, and real ones for the query runner. */
import { fromPlain } from '../../../evaluator/builtins/objects';
import type { Evaluator } from '../../../evaluator/evaluator';
import { spreadInto } from '../../../evaluator/values/entries';
import { hasHoles } from '../../../evaluator/values/text';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  Foreign,
  isPrimitive,
  NativeFunction,
  ObjectValue,
  type CallSite,
  type Value,
} from '../../../evaluator/values/values';
import type { Internal } from '../internal';

export const SCHEMA_CLASSES = /^(?:View|Table(?:Column|Index|ForeignKey|Unique|Check|Exclusion)?)$/;

const MAX_DEPTH = 12;

export class SchemaClass extends Foreign {
  constructor(private readonly name: string) {
    super();
  }

  override construct([options]: Value[], { evaluator, node }: CallSite): Value {
    const object = new SchemaObject(this.name);
    spreadInto(evaluator, object, options, node);
    return object.withMethods();
  }
}

class SchemaObject extends ObjectValue {
  /** For a table that the query runner gave: the name to ask for it by, since it keeps that one up to date. */
  loadedAs: string | undefined;

  constructor(readonly className: string) {
    super();
  }

  withMethods(): this {
    const clone = (): Value => {
      const copy = new SchemaObject(this.className);
      for (const [name, value] of this.members) copy.members.set(name, value);
      return copy.withMethods();
    };
    const among =
      (list: string, matches: (part: ObjectValue, wanted: Value) => boolean) =>
      ([wanted]: Value[]): Value[] =>
        [this.members.get(list)]
          .flat()
          .filter((part) => part instanceof ObjectValue && matches(part, wanted));
    const named = among('columns', (column, name) => column.members.get('name') === name);
    const using = (list: string): Value =>
      new NativeFunction(
        among(
          list,
          (part, column) =>
            column instanceof ObjectValue &&
            [part.members.get('columnNames')].flat().includes(column.members.get('name')),
        ),
      );
    this.members.set('clone', new NativeFunction(clone));
    if (this.className !== 'Table') return this;
    this.members
      .set('findColumnByName', new NativeFunction((args) => named(args)[0]))
      .set('findColumnIndices', using('indices'))
      .set('findColumnForeignKeys', using('foreignKeys'))
      .set('findColumnUniques', using('uniques'));
    return this;
  }
}

/** An argument as plain data, which says what class it is to have. */
class Constructed {
  constructor(
    readonly className: string,
    readonly options: object,
    readonly loadedAs: string | undefined,
  ) {}
}

/** Throws the first unknown in it. Text with holes goes through, as it does for a query. */
export function toArgument(value: Value, evaluator: Evaluator, depth = 0): unknown {
  evaluator.budget.spend();
  const settled = evaluator.assumptions.settle(value);
  if (settled instanceof Unknown) throw settled;
  if (isPrimitive(settled) || depth > MAX_DEPTH) return isPrimitive(settled) ? settled : undefined;
  if (Array.isArray(settled)) return settled.map((item) => toArgument(item, evaluator, depth + 1));
  if (!(settled instanceof ObjectValue)) return undefined;
  if (settled.spreads[0]) throw settled.spreads[0];
  const options = Object.fromEntries(
    [...settled.members].map(([name, member]) => [
      name,
      // These do not shape the table, so they may be unknown.
      name === 'comment' || (name === 'default' && (member instanceof Unknown || hasHoles(member)))
        ? undefined
        : toArgument(member, evaluator, depth + 1),
    ]),
  );
  return settled instanceof SchemaObject
    ? new Constructed(settled.className, options, settled.loadedAs)
    : options;
}

/** With real objects of that copy of TypeORM. */
export function toReal(argument: unknown, library: Internal): unknown {
  if (Array.isArray(argument)) return argument.map((item) => toReal(item, library));
  if (typeof argument !== 'object' || argument === null) return argument;
  if (argument instanceof Constructed)
    return argument.loadedAs ?? new library[argument.className](toReal(argument.options, library));
  return Object.fromEntries(
    Object.entries(argument).map(([name, member]) => [name, toReal(member, library)]),
  );
}

/** What the query runner gave, for the evaluator. */
export function fromReal(real: Internal, isAnswer = true): Value {
  if (Array.isArray(real)) return real.map((item) => fromReal(item, isAnswer));
  const className: string = real?.constructor?.name.replace(/^_|\d+$/g, '') ?? '';
  if (!SCHEMA_CLASSES.test(className)) return fromPlain(real);
  const object = new SchemaObject(className);
  for (const [name, member] of Object.entries(real))
    if (typeof member !== 'symbol') object.members.set(name, fromReal(member, false));
  if (isAnswer && className === 'Table') object.loadedAs = real.name;
  return object.withMethods();
}
