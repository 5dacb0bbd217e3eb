import { ts } from 'ts-morph';
import type { Evaluator } from '../../../evaluator/evaluator';
import { classOf } from '../../../evaluator/syntax/classes';
import { alternativesOf } from '../../../evaluator/types/type';
import { Unknown } from '../../../evaluator/values/unknown';
import { Instance, type Value } from '../../../evaluator/values/values';
import type { Internal } from '../library';
import { modelOfReal, type Model, type Models } from '../models/models';
import { useOfClass, type ModelUse } from '../values/model-classes';

/** An instance of a model: one that the code has made, or an unknown of a model's type. */
export type Row = Instance | Unknown;

/** How a query loaded its rows. */
export interface Load {
  readonly use: ModelUse;
  readonly include?: Value;
}

/** `raw` passes by a setter, and `marked` is `changed(key, true)`. */
export type Assignment = 'set' | 'raw' | 'marked';

/** What the code has done to a row. */
export interface RowState {
  /** For one that is not stored yet, what it was built with. */
  built?: { readonly values: Value; readonly options: Value };
  /** In order, and since it was last saved. */
  readonly assigned: Map<string, Assignment>;
  /** What it was saved or built with. */
  readonly stored: Map<string, Value>;
  /** Whether all that was done to it since it was loaded or built has been seen. */
  isSeen: boolean;
  /** In a hook, the library's own instance. */
  real?: Internal;
  /** Passes what the hook sets on to that. */
  write?(key: string, value: Value, how: Assignment): void;
}

/** What one evaluation knows of the rows in it. */
export class Rows {
  private readonly states = new WeakMap<object, RowState>();
  private readonly loads = new Map<unknown, Load>();

  constructor(
    private readonly session: { readonly evaluator: Evaluator; readonly models: Models },
  ) {}

  noteLoaded(result: Unknown, load: Load): void {
    this.loads.set(result.tag, load);
  }

  /** That of the query which gave the row itself, and not one that it is included in. */
  loadOf(row: Value): Load | undefined {
    if (!(row instanceof Unknown)) return undefined;
    return (
      this.loads.get(row.tag) ??
      (row.parent?.key === undefined ? this.loadOf(row.parent?.of) : undefined)
    );
  }

  /** Twins of an unknown share their members, and so their state. */
  stateOf(row: Row): RowState {
    const isSeen =
      row instanceof Instance || [...row.lineage()].some(({ tag }) => this.loads.has(tag));
    const state = this.states.get(row.members) ?? {
      assigned: new Map(),
      stored: new Map(),
      isSeen,
    };
    this.states.set(row.members, state);
    return state;
  }

  modelOf(value: Value): Model | undefined {
    const { evaluator, models } = this.session;
    if (value instanceof Instance) return useOfClass(models.all, value.klass, evaluator)?.model;
    if (!(value instanceof Unknown)) return undefined;
    const [type] = alternativesOf(value.type);
    if (type?.kind === 'object' && ts.isClassLike(type.node)) {
      const klass = classOf(evaluator, type.node);
      return (
        models.all.find((model) => model.klass.node === type.node) ??
        (klass && useOfClass(models.all, klass, evaluator)?.model)
      );
    }
    return type?.kind === 'list' ? undefined : this.includedModel(value);
  }

  /** In JavaScript no type tells what `order.customer` and `order.items[0]` are. The associations do. */
  private includedModel({ parent }: Unknown): Model | undefined {
    const isItem = parent?.key === undefined;
    const { of: owner, key = '' } = (isItem ? parent?.of.parent : parent) ?? {};
    const associations = this.modelOf(owner)?.real.associations;
    const association =
      associations && Object.hasOwn(associations, key) ? associations[key] : undefined;
    return association && Boolean(association.isMultiAssociation) === isItem
      ? modelOfReal(this.session.models.all, association.target)
      : undefined;
  }
}
