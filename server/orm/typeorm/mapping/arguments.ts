import type { ts } from 'ts-morph';
import { GlobalConstructor } from '../../../evaluator/builtins/globals';
import { fromPlain, toPlain } from '../../../evaluator/builtins/objects';
import type { Evaluator } from '../../../evaluator/evaluator';
import { entriesOf } from '../../../evaluator/members';
import { hasHoles, HOLE } from '../../../evaluator/text';
import { Unknown } from '../../../evaluator/unknown';
import {
  ClassValue,
  Closure,
  Foreign,
  isCallable,
  isPrimitive,
  ObjectValue,
  own,
  type Found,
  type Value,
} from '../../../evaluator/values';
import { describeUnknown } from '../../source-places';
import { EntitySchemaValue, type DecoratorCall } from './decorator-host';
import {
  GLOBAL_CONSTRUCTORS,
  pointsAtEntity,
  Special,
  UNKNOWN_DISCRIMINATOR,
  ViewQuery,
  type Argument,
  type Reference,
} from './mapping';

/** Options that change neither a table's shape nor a query, so not knowing them is no problem. */
const UNIMPORTANT = /^(?:comment|default|transformer|onUpdate)$/;

/** These stand for the names that TypeORM passes to a callback, whose result becomes a template. */
const ALIAS = '\uE010';
const PROPERTY = '\uE011';

export interface ArgumentContext {
  readonly evaluator: Evaluator;
  readonly node: ts.Node;
  referenceTo(klass: ClassValue): Reference;
  report(message: string): void;
}

/** Turns the values that a decorator was called with into plain data. */
export function readArguments(
  { decorator, args }: DecoratorCall,
  context: ArgumentContext,
): Argument[] {
  return args.map((value, position) => {
    if (!isCallable(value) || value instanceof GlobalConstructor)
      return read(value, `argument of @${decorator}`, context);
    const isTarget = position === 0 && (decorator === 'Column' || pointsAtEntity(decorator));
    if (isTarget) return thunk(value, `target of @${decorator}`, context);
    if (position > 0 && decorator.startsWith('Relation')) {
      context.report(`The query factory of @${decorator} is not applied.`);
      return undefined;
    }
    return propertiesPickedBy(value, context);
  });
}

function read(value: Value, role: string, context: ArgumentContext, depth = 0): Argument {
  const { evaluator, node } = context;
  if (value instanceof Unknown || hasHoles(value)) return readUnknown(value, role, context);
  if (isPrimitive(value) || value instanceof Date) return value;
  if (value instanceof ClassValue) return context.referenceTo(value);
  if (value instanceof GlobalConstructor)
    return new Special(
      value.name,
      undefined,
      own(GLOBAL_CONSTRUCTORS, value.name) as () => unknown,
    );
  if (depth > 8) return undefined;
  if (value instanceof EntitySchemaValue) {
    const isEmbedded = role === 'schema';
    return isEmbedded
      ? { options: read(value.options, role, context, depth + 1) }
      : read(evaluator.member(value.options, 'name', node), role, context);
  }
  if (Array.isArray(value)) return value.map((item) => read(item, role, context, depth + 1));
  if (!(value instanceof ObjectValue)) return undefined;
  for (const spread of value.spreads)
    context.report(`Options are spread from ${describeUnknown(spread)}.`);
  const entries = (entriesOf(evaluator, value, node) ?? []).filter(([key]) => key !== '__proto__');
  return Object.fromEntries(
    entries.map(([key, item]) => [key, readOption(key, item, context, depth + 1)]),
  );
}

function readOption(key: string, value: Value, context: ArgumentContext, depth: number): Argument {
  const { evaluator, node } = context;
  if (key === 'transformer') return value ? transformer(value, context) : undefined;
  if (!(value instanceof Closure)) return read(value, key, context, depth);
  if (key === 'default' || key === 'target') return thunk(value, key, context);
  if (key === 'inverseSide' || key === 'columns') return propertiesPickedBy(value, context);
  if (key === 'expression') return new ViewQuery(value.node);
  if (key.endsWith('ColumnName')) return closureColumnName(value, context);
  if (key !== 'query') return undefined;
  const template = read(evaluator.call(value, [ALIAS], node), key, context);
  return typeof template === 'string'
    ? new Special(template, undefined, (alias: string) => template.replaceAll(ALIAS, alias))
    : undefined;
}

/** A closure table's columns are named after the key column that they copy. */
function closureColumnName(namer: Closure, context: ArgumentContext): Argument {
  const column = ObjectValue.of(Object.entries({ propertyName: PROPERTY, databaseName: ALIAS }));
  const template = read(
    context.evaluator.call(namer, [column], context.node),
    'column name',
    context,
  );
  if (typeof template !== 'string') return undefined;
  const name = (key: { propertyName: string; databaseName: string }): string =>
    template.replaceAll(PROPERTY, key.propertyName).replaceAll(ALIAS, key.databaseName);
  return new Special(template, undefined, name);
}

function readUnknown(value: Unknown | string, role: string, context: ArgumentContext): Argument {
  const { assumptions, holes } = context.evaluator;
  let missing: Unknown | undefined;
  const pick = (unknown: Unknown | undefined): Found => {
    const picked = assumptions.pick(unknown);
    if (!picked) missing ??= unknown;
    return picked;
  };
  const known =
    value instanceof Unknown
      ? pick(value)?.value
      : value.replace(HOLE, (_, index: string) =>
          holes.stringify(pick(holes.at(index)?.unknown)?.value),
        );
  if (!missing) return read(known, role, context);
  if (!UNIMPORTANT.test(role))
    context.report(
      `The ${role.includes(' ') ? role : `option ${role}`} is left out: it is ${describeUnknown(missing)}.`,
    );
  if (role.endsWith('@ChildEntity')) return UNKNOWN_DISCRIMINATOR + missing.name;
  return role === 'enum' ? [] : undefined;
}

function thunk(callee: Value, role: string, context: ArgumentContext): Argument {
  const result = read(context.evaluator.call(callee, [], context.node), role, context);
  return result === undefined ? undefined : new Special('thunk', result);
}

/** Answers `photo => photo.owner` and `user => [user.first, user.last]` with the paths that they read. */
class PropertyPath extends Foreign {
  constructor(readonly path: string) {
    super();
  }

  override member(name: string): Found {
    return { value: new PropertyPath(this.path ? `${this.path}.${name}` : name) };
  }
}

function propertiesPickedBy(picker: Value, context: ArgumentContext): Argument {
  const picked = context.evaluator.call(picker, [new PropertyPath('')], context.node);
  const path = (value: Value): Argument =>
    value instanceof PropertyPath ? value.path : read(value, 'property of a callback', context);
  if (picked instanceof ObjectValue) return [...picked.members.keys()];
  return Array.isArray(picked) ? picked.map(path) : path(picked);
}

/** Transformers change the values that are sent, so they are evaluated when a query needs them. */
function transformer(value: Value, { evaluator, node }: ArgumentContext): Argument {
  const to = (input: unknown): unknown => {
    if (!isPrimitive(input) && !(input instanceof Date) && !Array.isArray(input)) return input;
    if (
      JSON.stringify(input, (_, item: unknown) => (typeof item === 'bigint' ? 0 : item))?.match(
        HOLE,
      )
    )
      return input;
    const output = evaluator.attempt(node, () => {
      const steps = Array.isArray(value) ? value : [value];
      const result = steps.reduce<Value>(
        (current, step) =>
          evaluator.call(evaluator.member(step, 'to', node), [current], node, step),
        fromPlain(input),
      );
      return hasHoles(result) ? undefined : toPlain(result, { evaluator, node });
    });
    return output && !(output instanceof Unknown) ? output.value : input;
  };
  return {
    to: new Special(node.getText(), undefined, to),
    from: new Special('', undefined, (input: unknown) => input),
  };
}
