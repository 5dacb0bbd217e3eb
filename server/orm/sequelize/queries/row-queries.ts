import { instanceTypeOf } from '../../../evaluator/types/type-members';
import { ANY, BOOLEAN, isAlways, NUMBER, type Type } from '../../../evaluator/types/type';
import { itemsOf } from '../../../evaluator/values/lists';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  Getter,
  Instance,
  ObjectValue,
  type CallSite,
  type Value,
} from '../../../evaluator/values/values';
import { capitalize } from '../../../model/wording';
import { excerpt } from '../../../workspace/syntax';
import type { Internal } from '../library';
import { associationsOf } from '../models/describe-models';
import { modelOfReal, type Model } from '../models/models';
import { Call } from './call';
import { noteOverrides } from './model-queries';
import { dataValue, RealRow } from './real-row';
import type { Row } from './rows';
import type { SequelizeSession } from './session';

/** A method is called on a row of a model. */
export interface RowCall {
  readonly session: SequelizeSession;
  readonly row: Row;
  readonly model: Model;
  readonly method: string;
  readonly given: readonly Value[];
  readonly site: CallSite;
}

/** `save`, `update` and the other methods of a row that send SQL. */
export function queryRow({ session, row, model, method, given, site }: RowCall): Value {
  const call = new Call(session, method, given, site);
  const { args, lowering } = call;
  const state = session.rows.stateOf(row);
  const [first, second] = given;
  const set = method === 'update' ? (lowering.entries(first, 'The row') ?? []) : [];
  const sendable = call.sendable(() => {
    const real = new RealRow(session, call, row, model);
    // An update stores only what it is given, and a soft delete all that has changed.
    const storesAll =
      method === 'save' ||
      state.built !== undefined ||
      (/^(?:destroy|restore)$/.test(method) && model.real.options.paranoid);
    if (storesAll) lowering.checkIntact(row, 'The row');
    const build = real.builder(storesAll || method === 'update' ? 'with changes' : 'as it is');
    call.uses(model.real);
    noteOverrides(session, call, model, `#${method}`);
    if (
      row instanceof Unknown &&
      ((method === 'save' && !state.isSeen) || (method === 'reload' && !session.rows.loadOf(row)))
    ) {
      const what = method === 'save' ? 'has been changed in' : 'was included with';
      call.gap(`What ${what} \`${row.name}\` before it came here is not known.`, row.node, row);
    }
    const present = set.filter(
      ([key, value]) => lowering.optional(value) !== undefined && real.changes(key, value),
    );
    const amounts = (): unknown =>
      first instanceof ObjectValue ? args.values(first) : args.name(first);
    const lowered = /crement$/.test(method)
      ? [amounts(), args.options(second, model.real)]
      : method === 'update'
        ? [
            args.changes(ObjectValue.of(present), model.real),
            Array.isArray(second) ? args.name(second) : args.options(second, model.real),
          ]
        : [args.options(first, model.real)];
    const include = method === 'reload' && session.rows.loadOf(row)?.include;
    if (include)
      lowered[0] = {
        ...args.options(ObjectValue.of([['include', include]])),
        ...(lowered[0] as object),
      };
    return () => build()[method](...lowered);
  });
  session.execute(sendable, method, { entity: session.nameOf(model), type: ANY }, site);

  if (/^(?:save|update)$/.test(method) && !state.real) {
    const saved = method === 'save' || state.built ? [...state.assigned.keys()] : [];
    for (const [key, value] of set) if (value !== undefined) row.members.set(key, value);
    for (const key of [...saved, ...set.map(([name]) => name)]) {
      state.assigned.delete(key);
      if (row.members.has(key) && !(row.members.get(key) instanceof Getter))
        state.stored.set(key, row.members.get(key));
    }
    state.built = undefined;
  }
  return row;
}

/** A method that an association gives a row: `getPosts`, or sequelize-typescript's `$get('posts')`. */
export interface Accessor {
  readonly association: Internal;
  readonly name: string;
  /** `get`, `set`, `addMultiple` and so on. */
  readonly kind: string;
}

export function accessorOf(
  model: Model,
  method: string,
  [first]: readonly Value[],
): Accessor | undefined {
  const name =
    method.startsWith('$') && typeof first === 'string'
      ? method.slice(1) + capitalize(first)
      : method;
  for (const association of associationsOf(model.real)) {
    const kind = Object.keys(association.accessors).find(
      (each) => association.accessors[each] === name,
    );
    if (kind) return { association, name, kind };
  }
  return undefined;
}

export function queryAssociation(rowCall: RowCall, { association, name, kind }: Accessor): Value {
  const { session, row, model, method, site } = rowCall;
  const given = rowCall.given.slice(method.startsWith('$') ? 1 : 0);
  const call = new Call(session, method, given, site);
  const { args, lowering } = call;
  const target = modelOfReal(session.models.all, association.target);
  const [first, second] = given;
  const isLinking = !/^(?:get|count|create)$/.test(kind);

  const sendable = call.sendable(() => {
    const build = new RealRow(session, call, row, model).builder('as it is');
    for (const real of [association.target, association.through?.model]) call.uses(real);
    if (association.associationType === 'BelongsTo')
      args.value(dataValue(session, row, association.foreignKey, site.node));
    const others = isLinking
      ? linked(
          rowCall,
          call,
          first,
          association.isMultiAssociation && !/^(?:add|remove|hasSingle)$/.test(kind),
        )
      : undefined;
    const values = kind === 'create' ? args.values(first) : undefined;
    const options = args.options(
      kind === 'get' || kind === 'count' ? first : second,
      association.target,
    );
    const replaces =
      kind === 'set' &&
      association.associationType !== 'BelongsTo' &&
      lowering.choose(`${excerpt(site.node)} replaces other rows`, true);
    if (kind.startsWith('add') && association.through)
      lowering.note('The rows are taken to be not linked yet.');
    if (isLinking && !replaces)
      call.answerWith = ({ options: { type } }) => (type === 'SELECT' ? [] : undefined);
    return () =>
      build()[name](...(others ? [others()] : kind === 'create' ? [values] : []), options);
  });

  const one: Type = target ? instanceTypeOf(session.classOf(target)) : ANY;
  const rows: Type =
    association.isMultiAssociation && kind === 'get' ? { kind: 'list', of: one } : one;
  const type =
    kind === 'count' ? NUMBER : kind.startsWith('has') ? BOOLEAN : isLinking ? ANY : rows;
  const result = session.execute(
    sendable,
    method,
    { entity: target && session.nameOf(target), type },
    site,
  );
  const include =
    kind === 'get' && first instanceof ObjectValue ? first.members.get('include') : undefined;
  if (target) session.rows.noteLoaded(result, { use: { model: target, steps: [] }, include });
  return result;
}

/** The rows or keys that an association's method is given. */
function linked(rowCall: RowCall, call: Call, value: Value, takesList: boolean): () => unknown {
  const { session, site } = rowCall;
  const isList =
    value instanceof Unknown &&
    (isAlways(value.type, 'list') || (takesList && isAlways(value.type, 'any')));
  const items = isList ? itemsOf(site.evaluator, value, site.node) : value;
  if (Array.isArray(items)) {
    const builders = items.map((item) => linked(rowCall, call, item, false));
    return () => builders.map((build) => build());
  }
  const model = session.rows.modelOf(value);
  if (model && (value instanceof Unknown || value instanceof Instance))
    return new RealRow(session, call, value, model).builder('as it is');
  const key = call.args.value(value);
  return () => key;
}
