import { ts } from 'ts-morph';
import { typedStandIn } from '../../../adapter/queries/written-values';
import { lineageOf } from '../../../evaluator/syntax/classes';
import { given, NUMBER } from '../../../evaluator/types/type';
import { Unknown } from '../../../evaluator/values/unknown';
import { Getter, Instance, isPrimitive, type Value } from '../../../evaluator/values/values';
import { membersByName } from '../../../workspace/syntax';
import type { Internal } from '../library';
import type { Model } from '../models/models';
import type { Call } from './call';
import type { Row } from './rows';
import type { SequelizeSession } from './session';

/** One row of one call, on its way to becoming the library's instance. */
export class RealRow {
  constructor(
    private readonly session: SequelizeSession,
    private readonly call: Call,
    private readonly row: Row,
    private readonly model: Model,
  ) {}

  /**
   * Reads the row as it is now, and gives the means to build it later. With `changes`, what the code
   * has assigned is set on it, and is otherwise taken to be stored.
   */
  builder(changes: 'with changes' | 'as it is'): () => Internal {
    const { session, call, row, model } = this;
    const { args } = call;
    const state = session.rows.stateOf(row);
    const real = args.model(session.rows.loadOf(row)?.use ?? { model, steps: [] });
    const pending = changes === 'with changes' ? this.pending() : [];

    const assign = (instance: Internal): Internal => {
      for (const { key, how, value } of pending) {
        instance[how === 'set' ? 'set' : 'setDataValue'](key, value);
        if (how === 'marked') instance.changed(key, true);
      }
      return instance;
    };
    if (state.built) {
      const [values, options] = [
        args.values(state.built.values),
        args.options(state.built.options, real),
      ];
      return () => assign(real.build(values ?? {}, options));
    }
    if (state.real) {
      const { dataValues, _previousDataValues, isNewRecord } = state.real;
      const [values, previous, changed] = [
        { ...dataValues },
        { ..._previousDataValues },
        new Set(state.real._changed),
      ];
      return () =>
        Object.assign(real.build(values, { isNewRecord, raw: true }), {
          _previousDataValues: previous,
          _changed: changed,
        });
    }
    const stored = Object.keys(real.tableAttributes).map((key) => [
      key,
      this.storedValue(
        key,
        pending.some((each) => each.key === key),
      ),
    ]);
    return () => assign(real.build(Object.fromEntries(stored), { isNewRecord: false, raw: true }));
  }

  /** Whether setting an attribute changes it, which only the run can tell of what is not known. */
  changes(key: string, value: Value): boolean {
    const { built, stored } = this.session.rows.stateOf(this.row);
    const isKnown =
      stored.has(key) &&
      (stored.get(key) === value || (isPrimitive(value) && isPrimitive(stored.get(key))));
    const isOwn =
      value instanceof Unknown &&
      value.parent?.key === key &&
      value.parent.of.members === this.row.members;
    if (built || isKnown || isOwn || !Object.hasOwn(this.model.real.tableAttributes, key))
      return true;
    return this.call.lowering.choose(`${this.name}.${key} changes`, true);
  }

  private get name(): string {
    return this.row instanceof Unknown ? this.row.name : this.model.klass.name;
  }

  private pending(): { key: string; how: string; value: unknown }[] {
    const { session, call, row, model } = this;
    const { assigned, stored, real } = session.rows.stateOf(row);
    if (real) return [];
    // `Object.assign` fills an instance without assigning.
    const entries =
      row instanceof Instance && row.spreads.length
        ? (call.lowering.entries(row, 'The row') ?? [])
        : [];
    const filled = [...(row instanceof Instance ? row.members : [])].filter(
      ([key, value]) =>
        !(value instanceof Getter) && value !== undefined && value !== stored.get(key),
    );
    const spread = entries.filter(
      ([key]) => row.members.get(key) instanceof Getter || !row.members.has(key),
    );
    const all = new Map([
      ...[...assigned.keys()].map((key) => [key, this.valueOf(key)] as const),
      ...filled,
      ...spread,
    ]);
    return [...all].flatMap(([key, value]) => {
      const how = assigned.get(key) ?? 'set';
      if (
        !Object.hasOwn(model.real.rawAttributes, key) ||
        (how !== 'marked' && !this.changes(key, value))
      )
        return [];
      return { key, how, value: call.args.stored(call.lowering.optional(value)) };
    });
  }

  private valueOf(key: string): Value {
    return dataValue(this.session, this.row, key, this.call.lowering.node);
  }

  private storedValue(key: string, isAssigned: boolean): unknown {
    const { session, call, row, model } = this;
    const { evaluator, node } = call.lowering;
    const { stored } = session.rows.stateOf(row);
    if (
      key === model.real._timestampAttributes.deletedAt &&
      !stored.has(key) &&
      call.method !== 'restore'
    )
      return null;
    const value = stored.has(key)
      ? stored.get(key)
      : isAssigned
        ? new Unknown(`the stored ${this.name}.${key}`, node)
        : this.valueOf(key);
    if (!(value instanceof Unknown)) return call.args.stored(value);
    if (model.real.primaryKeyAttributes.includes(key)) return call.args.value(value);
    if (key === model.real._versionAttribute) {
      // The library adds one to it, which gives the stand-in of the next marker.
      const [version] = ['', ' + 1'].map((suffix) =>
        evaluator.holes.mark(new Unknown(value.name + suffix, node, given(NUMBER))),
      );
      return typedStandIn(evaluator.holes, version);
    }
    return evaluator.holes.mark(value);
  }
}

/** What an attribute holds, past any getter that the class has for it. */
export function dataValue(session: SequelizeSession, row: Row, key: string, node: ts.Node): Value {
  const { evaluator } = session;
  const model = session.rows.modelOf(row);
  const hasGetter =
    model &&
    lineageOf(evaluator, session.classOf(model)).some((klass) =>
      membersByName(klass.node).get(key)?.some(ts.isGetAccessor),
    );
  if (row.members.has(key) || !hasGetter) return evaluator.member(row, key, node);
  return new Unknown(`${row instanceof Unknown ? row.name : model.klass.name}.${key}`, node);
}
