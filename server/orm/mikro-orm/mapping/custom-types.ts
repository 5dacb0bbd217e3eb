import type { Argument } from '../../../adapter/classes/mapping';
import type { ArgumentContext } from '../../../adapter/classes/notation';
import { classMember, instantiate, lineageOf, rootBaseOf } from '../../../evaluator/syntax/classes';
import { hasHoles } from '../../../evaluator/values/text';
import {
  ClassValue,
  Instance,
  isPrimitive,
  Namespace,
  NativeFunction,
  ObjectValue,
  type Value,
} from '../../../evaluator/values/values';
import type { Internal } from '../library';
import { LibraryValue } from '../library-value';
import { USER_CODE } from '../user-code';
import { Made } from './made';

const KEY = '\uE012';
const DECLARATION = /\uE013(\w+)/g;

/** Answers `platform.getJsonDeclarationSQL()` and its kin with a token for the real platform to fill. */
const PLATFORM = new Namespace((name) =>
  /^get\w+DeclarationSQL$/.test(name)
    ? { value: new NativeFunction(() => `\uE013${name}`) }
    : undefined,
);

/** A subclass of `Type` or an instance of one, as a real type that gives the same SQL. `options` are the property's. */
export function readCustomType(
  value: Value,
  options: Value,
  { evaluator, node, report }: ArgumentContext,
  read: (base: Value) => Argument,
): Made | undefined {
  const klass = value instanceof Instance ? value.klass : value;
  if (!(klass instanceof ClassValue) || !(rootBaseOf(evaluator, klass) instanceof LibraryValue))
    return undefined;
  const site = { evaluator, node };
  const type = value instanceof Instance ? value : instantiate(klass, [], site);
  if (!(type instanceof Instance)) return undefined;

  const ask = (method: string, ...args: Value[]): Value =>
    evaluator.call(classMember(type, klass, method, site)?.value, args, node, type);
  const has = (method: string): boolean => classMember(type, klass, method, site) !== undefined;
  const sqlOf = (method: string, first: Value): string | undefined => {
    const sql = has(method) ? ask(method, first, PLATFORM) : undefined;
    if (typeof sql === 'string' && !hasHoles(sql)) return sql;
    if (has(method))
      report(`What ${klass.name}.${method}() gives cannot be worked out, so it is left out.`);
    return undefined;
  };
  const convert = (given: unknown): unknown => {
    const converted = isPrimitive(given)
      ? evaluator.attempt(node, () => ask('convertToDatabaseValue', given, PLATFORM))
      : given;
    const isKnown = isPrimitive(converted) && !hasHoles(converted);
    return isKnown ? converted : (USER_CODE.getStore()?.unknown(node) ?? given);
  };
  const converts = has('convertToDatabaseValue');
  const parts = {
    base: read(type.base),
    column: sqlOf('getColumnType', options ?? new ObjectValue()),
    writing: sqlOf('convertToDatabaseValueSQL', KEY),
    reading: sqlOf('convertToJSValueSQL', KEY),
  };
  const source = lineageOf(evaluator, klass).map((each) => each.node.getText());
  return new Made(
    source.join(),
    parts,
    ({ base, column, writing, reading }: typeof parts, maker) => {
      const around = (sql: string) => (key: string) => sql.replaceAll(KEY, () => key);
      return Object.assign(
        maker.realize(base),
        column && {
          getColumnType: (property: Internal, platform: Internal) =>
            column.replace(DECLARATION, (_, method: string) => platform[method](property)),
        },
        writing && { convertToDatabaseValueSQL: around(writing) },
        reading && { convertToJSValueSQL: around(reading) },
        converts && { convertToDatabaseValue: convert },
      );
    },
  );
}
