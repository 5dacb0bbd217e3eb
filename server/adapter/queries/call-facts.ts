import type { ts } from 'ts-morph';
import type { Evaluator } from '../../evaluator/evaluator';
import { admits, categoriesOf, literalsOf } from '../../evaluator/types/type';
import { isElement } from '../../evaluator/values/lists';
import { ownKeysOf } from '../../evaluator/values/entries';
import { HOLE } from '../../evaluator/values/text';
import { Unknown } from '../../evaluator/values/unknown';
import {
  Foreign,
  Instance,
  isPrimitive,
  ObjectValue,
  type Value,
} from '../../evaluator/values/values';
import type { ArgumentFacts, CallFacts, TextFacts, UnknownFacts } from '../../model/facts';
import type { Span } from '../../model/source';
import { calleeName, spanOf } from '../../workspace/syntax';
import { placeOf } from '../source-places';
import { isInvocation } from './goals';
import type { ResultTag } from './trace';

/** A condition such as `In(ids)`, which a library takes in place of a value. */
export class Operator extends Foreign {
  constructor(
    readonly name: string,
    readonly operands: readonly Value[],
  ) {
    super();
  }
}

/** A call's arguments as they are at this moment, before later conditions narrow them. */
export function callFacts(
  evaluator: Evaluator,
  method: string,
  args: readonly Value[],
  node: ts.CallExpression,
): CallFacts {
  // A manager's method takes the entity first, which the facts leave out.
  const skipped = Math.max(node.arguments.length - args.length, 0);
  return {
    method,
    span: spanOf(calleeName(node) ?? node),
    via: callsAt(evaluator.frames.map(({ site }) => site)),
    depth: 0,
    arguments: args.map((value, index) => ({
      ...factsOf(evaluator, value, 0),
      keys: knownKeysOf(evaluator, value),
      span: placeOf(node.arguments[index + skipped]),
    })),
  };
}

/** The name of each call on a path. A function that nothing called has no place in it. */
export function callsAt(path: readonly ts.Node[]): Span[] {
  return path.filter(isInvocation).flatMap((call) => placeOf(calleeName(call) ?? call) ?? []);
}

function knownKeysOf(evaluator: Evaluator, value: Value): string[] {
  if (!(value instanceof ObjectValue || value instanceof Unknown)) return [];
  const parts = value instanceof ObjectValue ? [value, ...value.spreads] : [value];
  return parts.flatMap((part) => ownKeysOf(evaluator, part) ?? []);
}

function factsOf(evaluator: Evaluator, value: Value, depth: number): ArgumentFacts {
  const inner = (item: Value): ArgumentFacts => factsOf(evaluator, item, depth + 1);
  if (value instanceof Unknown)
    return { kind: 'unknown', ...unknownFacts(evaluator, value, value.node) };
  if (typeof value === 'string') return textFacts(evaluator, value);
  if (isPrimitive(value))
    return { kind: 'literal', value: typeof value === 'bigint' ? Number(value) : value };
  if (depth > 8) return { kind: 'other' };
  if (Array.isArray(value)) return { kind: 'list', items: value.map(inner) };
  if (value instanceof Operator)
    return {
      kind: 'operator',
      name: value.name.replace(/^./, (first) => first.toLowerCase()),
      operands: value.operands.map(inner),
    };
  if (!(value instanceof ObjectValue)) return { kind: 'other' };
  return {
    kind: 'object',
    isInstance: value instanceof Instance,
    members: Object.fromEntries(
      [...value.members].map(([key, item]) => [key.replace(HOLE, '\uFFFC'), inner(item)]),
    ),
  };
}

export function textFacts(evaluator: Evaluator, text: string): TextFacts {
  const pasted = evaluator.holes
    .in(text)
    .map(({ unknown, node }) => unknownFacts(evaluator, unknown, node));
  return { kind: 'text', text: text.replace(HOLE, '\uFFFC'), pasted };
}

function unknownFacts(
  evaluator: Evaluator,
  unknown: Unknown,
  node: ts.Node | undefined,
): UnknownFacts {
  const [category, ...others] = categoriesOf(unknown.type);
  const isPlain =
    !others.length &&
    (category === 'string' ||
      category === 'number' ||
      category === 'boolean' ||
      category === 'date' ||
      category === 'list');
  const isChoice =
    (unknown.allowed ?? literalsOf(unknown.type)) !== undefined ||
    unknown.derivation?.operands.some((operand) => operand instanceof Unknown && operand.allowed);
  const mayBe = (absent: null | undefined, value: Unknown): boolean =>
    admits(value.type, absent) &&
    !value.fallback &&
    !value.isEnvironmentVariable &&
    !evaluator.assumptions.isPresent(value);
  const loaded = (unknown.tag ?? (isElement(unknown) ? unknown.parent?.of.tag : undefined)) as
    ResultTag | undefined;
  return {
    id: evaluator.holes.numberOf(unknown),
    name: unknown.name,
    type: unknown.typeText,
    category: isChoice ? 'choice' : isPlain ? category : 'other',
    maybeUndefined: mayBe(undefined, unknown),
    maybeNull: mayBe(null, unknown),
    maybeWithoutHolder: holdersOf(unknown)
      .slice(1)
      .some((holder) => mayBe(undefined, holder) || mayBe(null, holder)),
    loadedBy: loaded && { entity: loaded.entity, calls: loaded.trace.calls },
    origin: placeOf(unknown.node),
    at: placeOf(node),
  };
}

/** Itself and what it is a member of. What `map` made of a whole list belongs to no one element. */
export function holdersOf(unknown: Unknown): Unknown[] {
  return [unknown, ...(unknown.parent ? holdersOf(unknown.parent.of) : [])];
}
