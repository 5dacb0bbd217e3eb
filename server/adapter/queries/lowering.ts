import type { ts } from 'ts-morph';
import { toPlain } from '../../evaluator/builtins/objects';
import { doubtAbout } from '../../evaluator/effects/doubt';
import type { Evaluator } from '../../evaluator/evaluator';
import { absenceOf } from '../../evaluator/routing/assumptions';
import { admits, BOOLEAN, given, isAlways } from '../../evaluator/types/type';
import { entriesOf, entriesWithSpreads, enumerate } from '../../evaluator/values/entries';
import { isElement, itemsOf } from '../../evaluator/values/lists';
import { hasHoles, HOLE, type Hole } from '../../evaluator/values/text';
import { Altered, Remainder, Unknown } from '../../evaluator/values/unknown';
import { isPrimitive, ObjectValue, type Found, type Value } from '../../evaluator/values/values';
import { describeUnknown, problemAt } from '../source-places';
import type { Trace } from './trace';

/** The stated defaults. The second page, because the first would hide the OFFSET. */
const DEFAULT_PAGE = 2;
const DEFAULT_SIZE = 20;

/** What it takes of the evaluation. */
export interface LoweringContext {
  readonly evaluator: Evaluator;
  readonly rendered: ReadonlyMap<string, Trace>;
  readonly options: { readonly unknownOptions?: 'gap' | 'omit' };
}

/** Turns the evaluator's values into a real library's arguments, and notes what is unknown in them. */
export class Lowering {
  readonly evaluator: Evaluator;

  constructor(
    readonly session: LoweringContext,
    readonly trace: Trace,
    readonly node: ts.Node,
  ) {
    this.evaluator = session.evaluator;
  }

  /** SQL text. An unknown piece gets a stated value, becomes a parameter, or is a gap. */
  text(value: Value): string {
    const whole = this.evaluator.holes.stringify(value);
    if (hasHoles(whole)) this.trace.pastedTexts.push(whole);
    for (const [sql, part] of this.session.rendered)
      if (whole.includes(sql)) this.trace.include(part);
    return whole.replace(HOLE, (marker: string, index: string, offset: number) => {
      const hole = this.evaluator.holes.at(index);
      return hole ? this.fill(hole, marker, whole.slice(0, offset)) : marker;
    });
  }

  /** The name of a parameter. Any unknown piece will do, as long as the text gets the same one. */
  parameterName(name: string): string {
    return name.replace(HOLE, (_, index: string) => this.suffixFor(this.evaluator.holes.at(index)));
  }

  /** A value to bind. An unknown travels through the library as its marker. */
  parameter(value: Value): unknown {
    const { evaluator, node } = this;
    if (value instanceof Remainder) this.trace.noteDoubt('A list of values', value.doubt);
    if (value instanceof Unknown) return this.parameter(evaluator.holes.mark(value));
    if (hasHoles(value))
      this.trace.used.push(...evaluator.holes.in(value).map(({ unknown }) => unknown));
    if (isPrimitive(value) || value instanceof Date) return value;
    if (Array.isArray(value) || value instanceof Set)
      return [...value].map((item) => this.parameter(item));
    const plain = toPlain(value, { evaluator, node });
    return plain
      ? plain.value
      : evaluator.holes.mark(evaluator.unknown(node, { kind: 'record', of: { kind: 'any' } }));
  }

  /** A value that the library leaves out where it is absent. Whether it is there is a switch. */
  optional(value: Value, absent?: 'undefined or null'): Value {
    return this.evaluator.assumptions.isLeftOut(value, this.node, absent)
      ? absenceOf(value as Unknown)
      : value;
  }

  /** Records a gap if code that is not followed may have changed a value. */
  checkIntact(value: Value, what = 'What is given here'): void {
    const doubt = doubtAbout(value);
    if (doubt) this.trace.noteDoubt(what, doubt);
  }

  /** A list to bind element by element. An unknown one gets a few. */
  list(value: Value): unknown[] {
    return itemsOf(this.evaluator, value, this.node).map((item) => this.parameter(item));
  }

  /** A limit, offset or other number that the library writes into the SQL. */
  number(value: Value, standIn?: number): Value {
    if (!(value instanceof Unknown) && !hasHoles(value)) return value;
    if (this.optional(value) === undefined) return undefined;
    const unknown = value instanceof Unknown ? value : this.evaluator.holes.in(value)[0]?.unknown;
    const picked = this.pick(unknown, ({ name }) => ({
      value:
        standIn ??
        (/page(?!.*(?:size|limit))/i.test(name) && !/per.?page/i.test(name)
          ? DEFAULT_PAGE
          : DEFAULT_SIZE),
    }));
    return isPrimitive(picked?.value) ? picked?.value : DEFAULT_SIZE;
  }

  /** The number of a page, whatever the code calls it. */
  page(value: Value): Value {
    return this.number(value, DEFAULT_PAGE);
  }

  /** An on-or-off option. */
  flag(value: Value): boolean {
    return this.evaluator.assumptions.isTruthy(value, this.node);
  }

  /** A switch for something that no code tells, such as whether a row exists. */
  choose(name: string, likely: boolean): boolean {
    const condition = Object.assign(new Unknown(name, this.node, given(BOOLEAN)), { likely });
    return this.decide(() => this.flag(condition));
  }

  /** What `work` decides is listed with this query, and with no other. */
  decide<Result>(work: () => Result): Result {
    const { decisions } = this.evaluator.assumptions;
    const decided = decisions.length;
    const result = work();
    this.trace.decisions.push(...decisions.splice(decided));
    return result;
  }

  /** An object's entries, where its keys shape the query. Those of an unknown come from its type. */
  entries(value: Value, what: string): [string, Value][] | undefined {
    const { evaluator, node } = this;
    const known = value instanceof Unknown ? this.structure(value, what) : value;
    if (known === undefined || known === null) return undefined;
    if (!(known instanceof ObjectValue)) return enumerate(evaluator, known, node) ?? [];
    return entriesWithSpreads(evaluator, known, node, (spread) => this.entries(spread, what) ?? []);
  }

  /** What stands in for an unknown that shapes the query: itself if its type tells its members. */
  structure(unknown: Unknown, what: string): Value {
    const { evaluator, node } = this;
    const settled = evaluator.assumptions.settle(unknown);
    if (settled instanceof Unknown) this.checkIntact(unknown, what);
    if (settled instanceof Altered) return undefined;
    if (!(settled instanceof Unknown) || entriesOf(evaluator, unknown, node)) return settled;
    if (this.session.options.unknownOptions === 'omit') {
      const picked = unknown.fallback && this.pick(unknown);
      if (picked) return picked.value;
      if (
        isOptional(unknown) &&
        !evaluator.assumptions.isTruthy(unknown, node, { outcome: false, because: 'guard' })
      )
        return undefined;
    }
    this.gap(unknown, what);
    return unknown.members.size
      ? ObjectValue.of([...unknown.members].filter(([, member]) => !(member instanceof Unknown)))
      : undefined;
  }

  gap(unknown: Unknown, what: string, node = unknown.node): void {
    if (unknown instanceof Altered) return this.trace.noteDoubt(what, unknown.doubt);
    this.trace.gaps.push({
      unknown,
      node,
      message: `${what} comes from ${describeUnknown(unknown)}.`,
    });
  }

  note(message: string): void {
    this.trace.notes.push(problemAt(this.node, message, 'assumption'));
  }

  pick(value: Value, otherwise?: (unknown: Unknown) => Found): Found {
    const { assumptions } = this.evaluator;
    const before = assumptions.picks.length;
    const picked = assumptions.pick(value, otherwise);
    for (const pick of assumptions.picks.splice(before)) {
      if (pick.unknown instanceof Altered) this.gap(pick.unknown, `\`${pick.unknown.name}\``);
      else this.trace.picks.push(pick);
    }
    return picked;
  }

  private fill(hole: Hole, marker: string, before: string): string {
    const { unknown, node } = hole;
    const isQuoted = (before.match(/'/g)?.length ?? 0) % 2 === 1;
    if (!isQuoted && /(?<!:):(?:\.\.\.)?[\w\uE000\uE001]*$/.test(before))
      return this.suffixFor(hole);
    if (/\b(?:limit|offset)\s+$/i.test(before))
      return this.evaluator.holes.stringify(this.number(unknown));
    const picked = this.pick(unknown, (leaf) =>
      isAlways(leaf.type, 'number') ? { value: sampleNumber(leaf) } : undefined,
    );
    if (picked && (isPrimitive(picked.value) || Array.isArray(picked.value)))
      return this.text(picked.value);
    if (isQuoted) {
      this.trace.used.push(unknown);
      this.trace.notes.push(
        problemAt(
          node,
          `\`${unknown.name}\` is pasted into the SQL text at run time. It is shown as a parameter.`,
          'assumption',
        ),
      );
      return marker;
    }
    this.gap(unknown, 'A piece of the SQL text', node);
    return `__${unknown.name.replace(/\W+/g, '_')}__`;
  }

  private suffixFor(hole: Hole | undefined): string {
    return `p${hole ? this.evaluator.holes.numberOf(hole.unknown) : ''}`;
  }
}

export function isOptional(unknown: Unknown): boolean {
  return [...unknown.lineage()].some(
    (part) =>
      part.fallback !== undefined || admits(part.type, undefined) || admits(part.type, null),
  );
}

/** 1, or the position of a list's element, so that `IN (…)` gets different values. */
function sampleNumber(unknown: Unknown): number {
  const element = [...unknown.lineage()].find(isElement);
  return Math.max(element?.parent?.of.elements.indexOf(element) ?? 0, 0) + 1;
}
