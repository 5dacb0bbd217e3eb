import { classMember } from '../../../evaluator/syntax/classes';
import { ANY, BOOLEAN, NUMBER, type Type } from '../../../evaluator/types/type';
import { instanceTypeOf } from '../../../evaluator/types/type-members';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  Closure,
  Instance,
  ObjectValue,
  own,
  type CallSite,
  type Value,
} from '../../../evaluator/values/values';
import { excerpt } from '../../../workspace/syntax';
import type { Internal } from '../library';
import type { Model } from '../models/models';
import { IN_TRANSACTION } from '../values/arguments';
import type { ModelUse } from '../values/model-classes';
import { Call } from './call';
import type { SequelizeSession } from './session';

/** The methods that each one calls on the model, where the code may have put its own. `#` marks a row's. */
const DELEGATES: Readonly<Record<string, readonly string[]>> = {
  findOne: ['findAll'],
  findByPk: ['findOne', 'findAll'],
  findAndCountAll: ['count', 'findAll'],
  findOrBuild: ['findOne', 'findAll'],
  findOrCreate: ['findOne', 'findAll', 'create', '#save'],
  findCreateFind: ['findOne', 'findAll', 'create', '#save'],
  create: ['build', '#save'],
  '#update': ['#set', '#save'],
  '#reload': ['findOne', 'findAll'],
};

/** `findAll`, `update` and the other static methods that send SQL. */
export function queryModel(
  session: SequelizeSession,
  use: ModelUse,
  method: string,
  given: Value[],
  site: CallSite,
): Value {
  const call = new Call(session, method, given, site);
  const sendable = call.sendable(() => {
    const real = call.args.model(use);
    call.uses(real);
    noteOverrides(session, call, use.model, method);
    const args = lowerArguments(call, method, given, real);
    if (
      /^find(?:Or|Create)/.test(method) &&
      !call.lowering.choose(`${excerpt(site.node)} finds a row`, true)
    )
      call.answerWith = ({ options }) => (options.type === 'SELECT' ? [] : undefined);
    return () => real[method](...args);
  });

  const options = given[method === 'findByPk' ? 1 : 0];
  const option = (name: string): Value =>
    options instanceof ObjectValue ? options.members.get(name) : undefined;
  const row = option('raw') === true ? ANY : instanceTypeOf(session.classOf(use.model));
  const result = session.execute(
    sendable,
    method,
    { entity: session.nameOf(use.model), type: typeOf(method, row) },
    site,
  );
  session.rows.noteLoaded(result, {
    use,
    include: method.startsWith('find') ? option('include') : undefined,
  });
  return shaped(method, result, site);
}

/** The library calls these itself, on its own class, so the code's do not get their turn here. */
export function noteOverrides(
  session: SequelizeSession,
  call: Call,
  model: Model,
  method: string,
): void {
  const klass = session.classOf(model);
  const { evaluator, node } = call.lowering;
  for (const name of own(DELEGATES, method) ?? []) {
    const self = name.startsWith('#') ? new Instance(klass) : klass;
    const override = classMember(self, klass, name.replace('#', ''), { evaluator, node })?.value;
    if (override instanceof Closure)
      call.gap(
        `The library goes on to ${klass.name}'s own ${name.replace('#', '')}(), which is not followed from there.`,
        override.node.name,
      );
  }
}

function lowerArguments(
  { args, lowering }: Call,
  method: string,
  [first, second, third]: Value[],
  real: Internal,
): unknown[] {
  switch (method) {
    case 'findByPk':
      // Without a key it sends nothing.
      return [
        args.value(lowering.optional(first, 'undefined or null')),
        args.options(second, real),
      ];
    case 'max':
    case 'min':
    case 'sum':
      return [args.name(first), args.options(second, real)];
    case 'aggregate':
      return [args.name(first), args.name(second), args.options(third, real)];
    case 'create':
    case 'upsert':
      return [args.values(first), args.options(second, real)];
    case 'update':
      return [args.changes(first, real), args.options(second, real)];
    case 'bulkCreate':
      return [args.rows(first), args.options(second, real)];
    case 'increment':
    case 'decrement':
      return [
        first instanceof ObjectValue ? args.values(first) : args.name(first),
        args.options(second, real),
      ];
    case 'findCreateFind': {
      const options = args.options(first, real);
      return [options[IN_TRANSACTION] ? { ...options, ignoreDuplicates: true } : options];
    }
    default:
      return [args.options(first, real)];
  }
}

function typeOf(method: string, row: Type): Type {
  if (/^(?:findAll|findAndCountAll|bulkCreate)$/.test(method)) return { kind: 'list', of: row };
  if (/^(?:find|create|upsert)/.test(method)) return row;
  return /^(?:count|sum|destroy)$/.test(method) ? NUMBER : ANY;
}

/** Some methods give their rows with something beside them. */
function shaped(method: string, rows: Unknown, { evaluator, node }: CallSite): Value {
  if (method === 'findAndCountAll')
    return ObjectValue.of([
      ['count', evaluator.unknown(node, NUMBER)],
      ['rows', rows],
    ]);
  return /^(?:findOr|findCreate|upsert)/.test(method)
    ? [rows, evaluator.unknown(node, BOOLEAN)]
    : rows;
}
