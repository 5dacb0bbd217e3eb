import { Validator } from '../../../adapter/presets/zod';
import { narrowed } from '../../../evaluator/types/global-types';
import { admits, ANY, recordOf, withOptional, type Type } from '../../../evaluator/types/type';
import {
  NativeFunction,
  ObjectValue,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import { Handle } from './handle';

/** drizzle-zod's `createInsertSchema()` and its kin. */
export function validatorExport(packageName: string, name: string): Found {
  const [, kind] = /^create(Select|Insert|Update)Schema$/.exec(name) ?? [];
  if (packageName !== 'drizzle-zod' || !kind) return undefined;
  const create = ([table, overrides]: Value[]): Value => {
    const whole = table instanceof Handle ? table.asType?.() : undefined;
    const member = kind === 'Select' ? '$inferSelect' : '$inferInsert';
    const row = whole?.kind === 'record' ? whole.fields?.get(member) : undefined;
    if (row?.kind !== 'record') return new Validator(ANY);
    const type = recordOf(
      [...(row.fields ?? [])].map(([key, own]) => [key, overridden(own, overrides, key)]),
    );
    return new Validator(kind === 'Update' ? narrowed(type, { partial: true }) : type);
  };
  return { value: new NativeFunction(create) };
}

/** Releases differ on whether an override keeps a column optional, so it is taken to. */
function overridden(own: Type, overrides: Value, key: string): Type {
  const given = overrides instanceof ObjectValue ? overrides.members.get(key) : undefined;
  if (!(given instanceof Validator)) return own;
  return admits(own, undefined) ? withOptional(given.type, true) : given.type;
}
