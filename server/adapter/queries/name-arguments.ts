import { isOptional, type Lowering } from './lowering';
import { categoriesOf, isAlways } from '../../evaluator/types/type';
import { hasHoles } from '../../evaluator/values/text';
import { Unknown } from '../../evaluator/values/unknown';
import { isPrimitive, ObjectValue, type Value } from '../../evaluator/values/values';

const ORDER = /^The `order(?:By)?` option$/;

/** Names and flags that go into the SQL as they are: `select`, `relations`, `order` and the like. */
export class NameArguments {
  constructor(readonly lowering: Lowering) {}

  /** `what` names the argument in a message. */
  lower(value: Value, what: string): unknown {
    const { lowering } = this;
    if (typeof value === 'string') return lowering.text(value);
    if (isPrimitive(value)) return value;
    if (Array.isArray(value))
      return value.map((item) => this.lower(item, what)).filter((item) => item !== undefined);
    if (value instanceof Unknown) {
      if (isAlways(value.type, 'boolean')) return lowering.flag(value);
      const picked =
        value.parent && !value.parent.key && isOptional(value) ? undefined : this.pickName(value);
      if (picked) return this.lower(picked.value, what);
      if (categoriesOf(value.type).includes('list') || value.parent?.key === undefined)
        return this.omitted(value, what);
    }
    const entries = lowering.entries(value, what);
    const known = entries?.map(([key, item]) => [
      this.key(key, what),
      ORDER.test(what) ? this.direction(item, what) : this.lower(item, what),
    ]);
    return known && Object.fromEntries(known.filter(([key]) => key !== undefined));
  }

  /** An unknown direction changes no structure, so it gets a stated one. */
  direction(value: Value, what = 'The `order` option'): unknown {
    const isText = value instanceof Unknown && !categoriesOf(value.type).includes('object');
    if (!isText && !hasHoles(value)) return this.lower(value, what);
    const unknown =
      value instanceof Unknown ? value : this.lowering.evaluator.holes.in(value)[0]?.unknown;
    if (unknown && !unknown.derivation) unknown.allowed ??= ['ASC', 'DESC'];
    const picked = this.lowering.pick(unknown, () => ({ value: 'ASC' }))?.value;
    return typeof picked === 'string' ? picked : 'ASC';
  }

  /** An object's key, unless a piece of it is a gap. */
  key(key: string, what: string): string | undefined {
    // Some versions merge objects without care, and would write to the real Object.prototype.
    if (key === '__proto__') throw new Error('`__proto__` is no property of an entity.');
    const holes = this.lowering.evaluator.holes.in(key);
    const open = holes.filter(({ unknown }) => !this.lowering.pick(unknown));
    for (const { unknown, node } of open)
      this.lowering.gap(
        unknown,
        `A key in ${what.replace(/^\w/, (first) => first.toLowerCase())}`,
        node,
      );
    return open.length ? undefined : this.lowering.text(key);
  }

  private pickName(unknown: Unknown): { value: Value } | undefined {
    const isStructure = unknown.fallback !== undefined && !isPrimitive(unknown.fallback.value);
    return isStructure && this.lowering.session.options.unknownOptions !== 'omit'
      ? undefined
      : this.lowering.pick(unknown);
  }

  /** An element of an unknown list is there only if the list is. */
  private omitted(unknown: Unknown, what: string): unknown {
    const whole = unknown.parent && unknown.parent.key === undefined ? unknown.parent.of : unknown;
    const known = this.lowering.structure(whole, what);
    if (known instanceof Unknown)
      return this.lower(ObjectValue.of(this.lowering.entries(known, what) ?? []), what);
    return whole === unknown ? this.lower(known, what) : undefined;
  }
}
