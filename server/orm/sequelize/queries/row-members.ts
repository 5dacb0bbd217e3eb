import type { Lowering } from '../../../adapter/queries/lowering';
import { alter, unfollowed } from '../../../evaluator/effects/doubt';
import { classMember } from '../../../evaluator/syntax/classes';
import { BOOLEAN } from '../../../evaluator/types/type';
import { enumerate, spreadInto } from '../../../evaluator/values/entries';
import { setMember } from '../../../evaluator/values/members';
import { hasHoles } from '../../../evaluator/values/text';
import { once, Unknown } from '../../../evaluator/values/unknown';
import {
  Closure,
  Foreign,
  Getter,
  Instance,
  NativeFunction,
  ObjectValue,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import type { Internal } from '../library';
import { modelOfReal, type Model } from '../models/models';
import { Arguments } from '../values/arguments';
import { ConnectionValue } from '../values/package-exports';
import { ROW_QUERIES } from '../vocabulary';
import { Lifting } from './lifting';
import { dataValue } from './real-row';
import { accessorOf, queryAssociation, queryRow, type RowCall } from './row-queries';
import type { Assignment, Row } from './rows';
import type { SequelizeSession } from './session';

const DATA_METHODS =
  /^(?:[gs]et(?:DataValue)?|setAttributes|changed|previous|toJSON|equals|validate|isSoftDeleted)$/;

/** What `Model` gives an instance that the code has made, or that a hook is given. */
export class RowBase extends Foreign {
  constructor(
    private readonly session: SequelizeSession,
    private readonly row: Instance,
    private readonly model: Model,
  ) {
    super();
  }

  override member(method: string): Found {
    const { session, row, model } = this;
    const { built, real } = session.rows.stateOf(row);
    if (method === 'isNewRecord')
      return { value: real ? Boolean(real.isNewRecord) : built !== undefined };
    if (method === 'dataValues') return { value: new DataValues(session, row) };
    if (method === 'sequelize') return { value: new ConnectionValue(model.connection) };
    const isMethod =
      ROW_QUERIES.test(method) ||
      DATA_METHODS.test(method) ||
      method.startsWith('$') ||
      model.methods.has(method) ||
      accessorOf(model, method, []);
    const call: NativeFunction['call'] = (given, site) =>
      (
        callRow({ session, row, model, method, given, site }) ?? {
          value: site.evaluator.unknown(site.node),
        }
      ).value;
    return isMethod ? { value: new NativeFunction(call) } : undefined;
  }
}

/** A row's values. What is put straight into them is not followed. */
class DataValues extends Foreign {
  constructor(
    private readonly session: SequelizeSession,
    private readonly row: Instance,
  ) {
    super();
  }

  override member(key: string, { node }: CallSite): Found {
    return { value: dataValue(this.session, this.row, key, node) };
  }

  override assigned(key: string, { evaluator, node }: CallSite): void {
    const { tableAttributes = {} } = this.session.rows.modelOf(this.row)?.real ?? {};
    if (/^\w+$/.test(key) && !(key in tableAttributes)) return;
    alter(
      evaluator,
      { target: this.row },
      { node, reason: 'its `dataValues` are changed directly' },
    );
  }
}

/** `new User(values)`. An attribute that it is not given has a default, or gets a value when it is saved. */
export function buildRow(
  session: SequelizeSession,
  row: Instance,
  model: Model,
  [given, options]: readonly Value[],
  { evaluator, node }: CallSite,
): Foreign {
  const state = session.rows.stateOf(row);
  const values = new ObjectValue();
  if (given !== undefined) spreadInto(evaluator, values, given, node);
  state.built = { values, options };
  for (const key of Object.keys(model.real.rawAttributes)) {
    if (values.members.has(key)) state.stored.set(key, values.members.get(key));
    const later = once(() => new Unknown(`${model.klass.name}.${key}`, node));
    row.members.set(key, values.members.has(key) ? values.members.get(key) : new Getter(later));
  }
  return new RowBase(session, row, model);
}

export function liveRow(
  session: SequelizeSession,
  real: Internal,
  lowering: Lowering,
): Instance | undefined {
  const model = real?.dataValues && modelOfReal(session.models.all, real.constructor);
  if (!model) return undefined;
  const args = new Arguments(session.models.copy, lowering, {
    useOf: () => undefined,
    scope: () => undefined,
  });
  const row = new Instance(session.classOf(model));
  row.base = new RowBase(session, row, model);
  const state = session.rows.stateOf(row);
  state.real = real;
  const link = (key: string): void => {
    // A made-up row has only its keys.
    const missing = once(() => new Unknown(`${model.klass.name}.${key}`, lowering.node));
    const read = (): Value =>
      real.isNewRecord || key in real.dataValues
        ? new Lifting(session, args).value(real.dataValues[key])
        : missing();
    row.members.set(key, new Getter(read));
  };
  Object.keys(real.rawAttributes).forEach(link);
  state.write = (key, value, how): void => {
    if (!Object.hasOwn(real.rawAttributes, key)) return;
    if (how === 'marked') real.changed(key, true);
    else real[how === 'set' ? 'set' : 'setDataValue'](key, args.stored(value));
    link(key);
  };
  return row;
}

/** Call when a member of a row has been assigned. */
export function noteAssigned(
  session: SequelizeSession,
  row: Row,
  key: string,
  value: Value,
  how: Assignment = 'set',
): void {
  const state = session.rows.stateOf(row);
  if (state.write) state.write(key, value, how);
  else state.assigned.set(key, how);
}

/** A method that the library, or the model's prototype, gives a row. */
export function callRow(rowCall: RowCall): Found {
  const { session, row, model, method, given, site } = rowCall;
  const { evaluator, node } = site;
  const added = model.methods.get(method);
  if (added) return { value: evaluator.call(session.adopt(added), [...given], node, row) };
  if (ROW_QUERIES.test(method)) return { value: queryRow(rowCall) };
  if (DATA_METHODS.test(method)) return { value: callDataMethod(rowCall) };
  const accessor = accessorOf(model, method, given);
  if (accessor) return { value: queryAssociation(rowCall, accessor) };
  // Without a type, the methods of its class were not found before.
  const own = classMember(row, session.classOf(model), method, site)?.value;
  if (own instanceof Closure) return { value: evaluator.call(own, [...given], node, row) };
  // A query's result is the promise of it, too.
  if (!/^(?:then|catch|finally|toString|hasOwnProperty)$/.test(method))
    alter(evaluator, { target: row }, unfollowed(method, node));
  return undefined;
}

function callDataMethod({ session, row, method, given: [key, value], site }: RowCall): Value {
  const { evaluator, node } = site;
  const isKey = typeof key === 'string' && !hasHoles(key);
  const { real, assigned } = session.rows.stateOf(row);
  if (method === 'get' && isKey) return evaluator.member(row, key, node);
  if (method === 'getDataValue' && isKey) return dataValue(session, row, key, node);
  if (method === 'changed' && isKey && value === true)
    return (noteAssigned(session, row, key, undefined, 'marked'), row);
  if (method === 'changed' && real && value === undefined && (isKey || key === undefined))
    return real.changed(key);
  if (method === 'changed' && isKey && value === false)
    return (assigned.delete(key), real?.changed(key, false), row);
  if (!method.startsWith('set'))
    return evaluator.unknown(node, method === 'changed' && key ? BOOLEAN : undefined);

  const entries = isKey
    ? [[key, value] as const]
    : typeof key === 'string'
      ? undefined
      : enumerate(evaluator, key, node);
  if (!entries || entries.some(([name]) => hasHoles(name)))
    alter(
      evaluator,
      { target: row },
      {
        node,
        reason: `${method}() sets attributes that are not known`,
        cause: key instanceof Unknown ? key : undefined,
      },
    );
  for (const [name, member] of entries ?? []) {
    if (method !== 'setDataValue') setMember(row, name, member, site);
    else {
      evaluator.change(row, node, name);
      row.members.set(name, member);
      noteAssigned(session, row, name, member, 'raw');
    }
  }
  return row;
}
