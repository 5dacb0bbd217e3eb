import { MadeUpRows } from '../../../adapter/queries/made-up-rows';
import { withoutStandIn } from '../../../adapter/queries/written-values';
import { doubtAbout } from '../../../evaluator/effects/doubt';
import { SYMBOL } from '../../../evaluator/values/text';
import {
  Getter,
  isPrimitive,
  ObjectValue,
  type Instance,
  type Value,
} from '../../../evaluator/values/values';
import type { Internal } from '../library';
import { modelOfReal } from '../models/models';
import { IN_TRANSACTION, type Arguments } from '../values/arguments';
import { Opaque, Passed } from '../values/terms';
import type { SequelizeSession } from './session';

/** Turns what the library gives a hook into values, and passes back what the hook changes in its options. */
export class Lifting {
  /** The lists and objects that were made, by the option that each is in. */
  private readonly parts: { readonly value: ObjectValue | Value[]; readonly option: string }[] = [];
  /** What each option was when the hook first read it. */
  private readonly read = new Map<string, { readonly value: Value }>();
  private readonly rows: Instance[] = [];
  private options: { readonly real: Internal; readonly value: ObjectValue } | undefined;

  constructor(
    private readonly session: SequelizeSession,
    private readonly args: Arguments,
  ) {}

  /** The last plain object among a hook's arguments is its options. */
  arguments(reals: readonly unknown[]): Value[] {
    return reals.map((real) => {
      const value = this.value(real);
      if (isPlain(real) && value instanceof ObjectValue) this.options = { real, value };
      return value;
    });
  }

  value(given: unknown, option?: string): Value {
    const { session, args } = this;
    const { evaluator, node } = args.lowering;
    if (given instanceof Passed) return given.value;
    const real: Internal = Array.isArray(given) ? given : withoutStandIn(evaluator.holes, given);
    if (MadeUpRows.isKey(real))
      return Object.assign(evaluator.unknown(node), {
        name: "a row's key",
        nameless: false,
        tag: new Opaque(real),
      });
    if (typeof real === 'string') {
      const [hole] = evaluator.holes.in(real);
      return hole && evaluator.holes.mark(hole.unknown, hole.node) === real ? hole.unknown : real;
    }
    if (typeof real === 'symbol') return SYMBOL + real.description;
    if (isPrimitive(real) || real instanceof Date) return real;
    if (Array.isArray(real))
      return this.part(
        real.map((item) => this.value(item, option)),
        option,
      );
    if (isPlain(real)) return this.part(this.object(real, option), option);
    const model = typeof real === 'function' && modelOfReal(session.models.all, real);
    if (model) return session.classOf(model);
    const row = session.liveRow(real, args.lowering);
    if (row) this.rows.push(row);
    return row ?? new Opaque(real);
  }

  /** Gives the library what `Object.assign` has put into the rows, and says so where more may have been. */
  writeRows(): void {
    for (const row of this.rows) {
      const state = this.session.rows.stateOf(row);
      for (const [key, value] of row.members)
        if (!(value instanceof Getter)) state.write?.(key, value, 'set');
      for (const spread of row.spreads)
        this.args.lowering.gap(spread, 'The row that a hook is given');
    }
  }

  /** Gives the library each option that the hook has set or changed. */
  writeOptions(): void {
    if (!this.options) return;
    const { real, value } = this.options;
    const { lowering } = this.args;
    const { changes } = lowering.evaluator;
    const isChanged = (part: ObjectValue | Value[]): boolean =>
      changes.wasChanged(part) || doubtAbout(part) !== undefined;
    lowering.checkIntact(value, 'What a hook is given');
    for (const key of value.removed) if (!value.members.has(key)) delete real[key];
    for (const [key, member] of value.members) {
      const isSet =
        changes.wasChanged(value) &&
        !(member instanceof Getter) &&
        this.read.get(key)?.value !== member;
      if (!isSet && !this.parts.some((part) => part.option === key && isChanged(part.value)))
        continue;
      if (key === 'include' && real.hasJoin)
        lowering.trace.gaps.push({
          node: lowering.node,
          message: 'A hook changes the includes after the library has prepared them.',
        });
      else if (key === 'attributes' && real.type === 'BULKUPDATE')
        real[key] = this.args.values(member);
      else Object.assign(real, Object.fromEntries(this.args.option(key, member, real.model)));
    }
  }

  /** Options lead to most of the library, so each member is made when it is first read. */
  private object(real: Internal, option: string | undefined): ObjectValue {
    const object = new ObjectValue();
    for (const key of Reflect.ownKeys(real)) {
      const name =
        key === IN_TRANSACTION
          ? 'transaction'
          : typeof key === 'symbol'
            ? SYMBOL + key.description
            : key;
      const read = (): Value => {
        const value = this.value(real[key], option ?? name);
        object.members.set(name, value);
        if (option === undefined) this.read.set(name, { value });
        return value;
      };
      if (key !== 'transaction') object.members.set(name, new Getter(read));
    }
    return object;
  }

  private part(value: ObjectValue | Value[], option: string | undefined): Value {
    // A hook's caller keeps hold of it, as the library does.
    this.args.lowering.evaluator.changes.name(value);
    if (option !== undefined) this.parts.push({ value, option });
    return value;
  }
}

function isPlain(value: unknown): boolean {
  return !isPrimitive(value) && Object.getPrototypeOf(value) === Object.prototype;
}
