import { ts } from 'ts-morph';
import type { Choices, Json } from '../../model/query';
import { admits, isAlways, literalsOf } from '../types/type';
import type { Scope } from '../values/scope';
import { hasHoles } from '../values/text';
import { Unknown, type Test } from '../values/unknown';
import {
  isPrimitive,
  ObjectValue,
  own,
  type Found,
  type Primitive,
  type Value,
} from '../values/values';

/** The outcome that the code around a condition calls for. */
export interface Wish {
  readonly outcome: boolean;
  /** `route`: the cursor cannot be reached otherwise. `guard`: it leaves early. `filter`: optional work. */
  readonly because: 'route' | 'guard' | 'filter';
}

export interface Decision {
  readonly name: string;
  readonly on: boolean;
  readonly node: ts.Node;
  /** The calls that led to it. */
  readonly path: readonly ts.Node[];
  readonly scope: Scope | undefined;
  readonly subject: Unknown;
  /** What it was compared with. */
  readonly value?: Primitive;
}

/** A value that was chosen for an unknown because the SQL cannot do without one. */
export interface Pick {
  readonly unknown: Unknown;
  readonly value: Value;
}

/** Decides what cannot be known, the same way each time it comes up, and keeps the list. */
export class Assumptions {
  /** In order, with repeats. Callers cut off those that turn out not to matter. */
  readonly decisions: Decision[] = [];
  readonly picks: Pick[] = [];
  /** The unknowns that the user gave a value for. */
  readonly supplied = new Map<string, Unknown>();
  private readonly picked = new Map<Unknown, Found>();
  /** What was listed and not settled, so that a later test agrees. An expression goes by its text. */
  private readonly listed = new Map<Unknown | string, Map<string, boolean>>();
  private isPeeking = false;

  constructor(
    private readonly choices: Choices,
    private readonly guess: (test: Test) => boolean | undefined,
    private readonly place: () => globalThis.Pick<Decision, 'path' | 'scope'>,
  ) {}

  /** Replaces an unknown by what the user, or an earlier decision, says that it is. */
  settle(value: Value): Value {
    if (!(value instanceof Unknown)) return value;
    const { values } = this.choices;
    if (values && Object.hasOwn(values, value.name)) {
      this.supplied.set(value.name, value);
      value.assumed ??= { value: valueFromJson(values[value.name] ?? null, value) };
    }
    return value.assumed ? value.assumed.value : value;
  }

  isTruthy(value: Value, node: ts.Node, wish?: Wish): boolean {
    if (!(value instanceof Unknown)) return Boolean(value);
    const test = value.test ?? { kind: 'truthy', subject: value, negated: false };
    const wanted = wish && { ...wish, outcome: wish.outcome !== test.negated };
    return this.answer(test, node, wanted) !== test.negated;
  }

  /**
   * Whether an optional value is absent where the library would then leave something out. That is a
   * switch, but unlike a test in the code it does not make the value any surer.
   */
  isLeftOut(
    value: Value,
    node: ts.Node,
    absent: 'undefined' | 'undefined or null' = 'undefined',
  ): boolean {
    if (!(value instanceof Unknown) || value.fallback || this.isPresent(value)) return false;
    const mayBeAbsent = ({ type }: Unknown): boolean =>
      admits(type, undefined) || (absent !== 'undefined' && admits(type, null));
    // `user?.id`: the outermost that may be absent is the switch, as it is for a test.
    const isChained = value.node !== undefined && ts.isOptionalChain(value.node);
    const subject = mayBeAbsent(value)
      ? value
      : isChained
        ? [...value.lineage()].find((part) => mayBeAbsent(part) && !this.isPresent(part))
        : undefined;
    if (!subject || value.isEnvironmentVariable) return false;
    const { name } = phrase({ kind: 'present', subject, negated: false });
    const on = this.agreed(subject, name, () => true);
    this.decisions.push({ name, on, node, ...this.place(), subject });
    return !on;
  }

  /** A switch, off by default, for something that the code does not test. */
  happens(name: string, node: ts.Node): boolean {
    const on = own(this.choices.switches ?? {}, name) ?? false;
    this.decisions.push({ name, on, node, ...this.place(), subject: new Unknown(name, node) });
    return on;
  }

  /** Lists another value that an unknown could have had, in place of the one that was assumed. */
  offer(subject: Unknown, value: Primitive, node: ts.Node): void {
    const { name } = phrase({ kind: 'equals', subject, value, negated: false });
    this.decisions.push({ name, on: false, node, ...this.place(), subject, value });
  }

  /** Lists the conditions that `work` asks about, and settles none of them. */
  peek(work: () => void): void {
    const outer = this.isPeeking;
    this.isPeeking = true;
    try {
      work();
    } finally {
      this.isPeeking = outer;
    }
  }

  isSwitchedOff({ name }: Unknown): boolean {
    return own(this.choices.switches ?? {}, name) === false;
  }

  /** Whether the decisions so far say that it is neither null nor undefined. */
  isPresent(unknown: Unknown): boolean {
    return unknown.answers.get('present')?.on === true;
  }

  /**
   * A concrete value for an unknown that allows few: its default in the code, or the first of its
   * type's. `otherwise` may offer one for an unknown that has neither.
   */
  pick(value: Value, otherwise?: (unknown: Unknown) => Found): Found {
    const unknown = this.settle(value);
    if (!(unknown instanceof Unknown)) return hasHoles(unknown) ? undefined : { value: unknown };
    const derived = unknown.derivation && this.derive(unknown.derivation, otherwise);
    if (derived) return derived;

    const options = optionsOf(unknown) ?? [];
    const [first] = options;
    const guessed = options.find((value) =>
      this.guess({ kind: 'equals', subject: unknown, value, negated: false }),
    );
    const found =
      this.picked.get(unknown) ??
      (guessed === undefined ? undefined : { value: guessed }) ??
      (unknown.fallback && this.pick(unknown.fallback.value, otherwise)) ??
      (first === undefined ? otherwise?.(unknown) : { value: first });
    this.picked.set(unknown, found);
    if (found) this.picks.push({ unknown, value: found.value });
    return found;
  }

  private derive(
    derivation: NonNullable<Unknown['derivation']>,
    otherwise?: (unknown: Unknown) => Found,
  ): Found {
    const mark = this.picks.length;
    const operands = derivation.operands.map((operand) => this.pick(operand, otherwise));
    const isWhole = operands.every((operand) => operand !== undefined);
    const value = isWhole ? derivation.apply(operands.map((operand) => operand.value)) : undefined;
    if (isWhole && !(value instanceof Unknown) && !Number.isNaN(value)) return { value };
    this.picks.length = mark;
    return undefined;
  }

  private answer(test: Test, node: ts.Node, wish: Wish | undefined): boolean {
    const { subject } = test;
    const settled = this.settle(subject);
    if (!(settled instanceof Unknown)) {
      if (test.kind === 'equals') return settled === test.value;
      return test.kind === 'truthy' ? Boolean(settled) : settled !== undefined && settled !== null;
    }
    const { question, name } = phrase(test);
    let answer = subject.answers.get(question);
    if (!answer) {
      const forced = wish?.because === 'route';
      const byDefault = (): boolean =>
        this.byOtherArms(test) ?? this.byDefault(test, question, wish);
      answer = {
        on: forced ? wish.outcome : this.agreed(subject, name, byDefault),
        forced,
      };
      if (!this.isPeeking) learn(test, question, answer);
    }
    if (!answer.forced) {
      const value = test.kind === 'equals' ? test.value : undefined;
      this.decisions.push({ name, on: answer.on, node, ...this.place(), subject, value });
    }
    return answer.on;
  }

  /** The position of a switch: the user's, else the one that it had when it first came up. */
  private agreed(subject: Unknown, name: string, byDefault: () => boolean): boolean {
    const key = subject.nameless ? name : subject;
    const positions = this.listed.get(key) ?? new Map<string, boolean>();
    const on = own(this.choices.switches ?? {}, name) ?? positions.get(name) ?? byDefault();
    this.listed.set(key, positions.set(name, on));
    return on;
  }

  /** Once the user has flipped one of an unknown's values, the others stay as they were listed: off. */
  private byOtherArms(test: Test): boolean | undefined {
    if (test.kind !== 'equals') return undefined;
    const { subject, value } = test;
    const arms = Object.entries(this.choices.switches ?? {}).filter(([name]) =>
      name.startsWith(`${subject.name} === `),
    );
    if (!arms.length) return undefined;
    const left = admits(subject.type, undefined) ? [] : (optionsOf(subject) ?? []);
    return left.length === 1 && left[0] === value && !arms.some(([, on]) => on);
  }

  private byDefault(test: Test, question: string, wish: Wish | undefined): boolean {
    const guess = this.guess(test);
    if (guess !== undefined) return guess;
    const { subject } = test;
    if (test.kind === 'equals' && (test.value === null || test.value === undefined)) return false;
    if (subject.isEnvironmentVariable)
      return test.kind === 'equals' && subject.fallback?.value === test.value;
    // To enter `if (!name)` would take `name` away from every filter after it.
    const wouldRemoveValue = wish?.because === 'filter' && !wish.outcome && question !== 'truthy';
    return wish && !wouldRemoveValue ? wish.outcome : subject.likely;
  }
}

export function optionsOf(unknown: Unknown): readonly Primitive[] | undefined {
  const options =
    unknown.allowed ??
    (isAlways(unknown.type, 'boolean') ? [true, false] : literalsOf(unknown.type));
  return options?.filter((option) => unknown.answers.get(`=${String(option)}`)?.on !== false);
}

function phrase(test: Test): { question: string; name: string } {
  const { name, type } = test.subject;
  if (test.kind === 'equals') {
    const text = typeof test.value === 'string' ? `'${test.value}'` : String(test.value);
    return { question: `=${String(test.value)}`, name: `${name} === ${text}` };
  }
  if (!isAlways(type, 'boolean')) return { question: 'present', name };
  return test.kind === 'truthy'
    ? { question: 'truthy', name }
    : { question: 'present', name: `${name} !== undefined` };
}

function learn(test: Test, question: string, answer: { on: boolean; forced: boolean }): void {
  const { subject } = test;
  const { on } = answer;
  subject.answers.set(question, answer);
  if (test.kind === 'equals') {
    if (on) subject.assumed = { value: test.value };
  } else if (question === 'truthy') {
    subject.assumed = { value: on };
  } else if (!on && subject.parent?.key === 'length') {
    subject.assumed = { value: 0 };
    if (isAlways(subject.parent.of.type, 'list')) subject.parent.of.assumed = { value: [] };
  } else if (!on) {
    subject.assumed = { value: absenceOf(subject) };
  }
  if (!on) return;
  for (const holder of subject.lineage()) {
    if (!holder.answers.has('present')) holder.answers.set('present', { on, forced: true });
  }
}

function valueFromJson(json: Json, target?: Unknown): Value {
  if (Array.isArray(json)) return json.map((item: Json) => valueFromJson(item));
  if (!isPrimitive(json))
    return ObjectValue.of(Object.entries(json).map(([key, item]) => [key, valueFromJson(item)]));
  if (!target || json === null) return json;
  // A command line or a text field cannot tell 42 from '42', but the declared type can.
  if (isAlways(target.type, 'string')) return String(json);
  if (isAlways(target.type, 'number') && json !== '' && !Number.isNaN(Number(json)))
    return Number(json);
  const date =
    isAlways(target.type, 'date') && typeof json === 'string' ? new Date(json) : undefined;
  return date && !Number.isNaN(date.getTime()) ? date : json;
}

/** What an unknown is when it is not there. */
export function absenceOf({ type }: Unknown): null | undefined {
  return admits(type, null) && !admits(type, undefined) ? null : undefined;
}
