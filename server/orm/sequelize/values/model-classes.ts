import { ts } from 'ts-morph';
import { presetFile } from '../../../adapter/presets/preset';
import type { Evaluator } from '../../../evaluator/evaluator';
import { classOf, lineageOf } from '../../../evaluator/syntax/classes';
import { Altered, Unknown } from '../../../evaluator/values/unknown';
import { ClassValue, type CallSite, type Value } from '../../../evaluator/values/values';
import type { Model } from '../models/models';
import { OF_MODELS_ALONE } from '../vocabulary';
import { exported } from './package-exports';

/** A model as a query names it: with the calls, such as `scope()`, that made a copy of it. */
export interface ModelUse {
  readonly model: Model;
  readonly steps: readonly { readonly method: string; readonly args: readonly Value[] }[];
}

const STAND_IN = presetFile({ name: 'sequelize-model', packages: /(?!)/, source: '' });
const HOLDS_MODELS = /(?:db|models?|database|sequelize|orm)(?:\.default)?\)?$/i;

const scoped = new WeakMap<ClassValue, ModelUse>();

/** The class that `define` makes. It has its own syntax, so that it can be the type of its rows. */
export function definedClass(evaluator: Evaluator, name: string): ClassValue {
  const text = `import { Model } from 'sequelize'; export class ${/^[A-Z]\w*$/.test(name) && name !== 'Model' ? name : 'Row'} extends Model {}`;
  const source = ts.createSourceFile(STAND_IN, text, ts.ScriptTarget.Latest, true);
  return classOf(evaluator, source.statements[1] as ts.ClassDeclaration) as ClassValue;
}

/** What `scope()` gives: a subclass, so that the model's own static methods run with the scope. */
export function scopedClass(
  klass: ClassValue,
  use: ModelUse,
  method: string,
  args: readonly Value[],
): ClassValue {
  const subclass = new ClassValue(EMPTY_CLASS, klass.scope, klass.name);
  subclass.heritage = { parent: klass };
  scoped.set(subclass, { model: use.model, steps: [...use.steps, { method, args }] });
  return subclass;
}

const EMPTY_CLASS = ts.createSourceFile(STAND_IN, 'class Scoped {}', ts.ScriptTarget.Latest, true)
  .statements[0] as ts.ClassDeclaration;

/** The model that a class is, extends or is a scoped copy of. */
export function useOfClass(
  all: readonly Model[],
  klass: ClassValue,
  evaluator: Evaluator,
): ModelUse | undefined {
  for (const each of lineageOf(evaluator, klass)) {
    const declared = all.filter((model) => model.klass.node === each.node);
    const model =
      declared.length > 1 ? declared.find((one) => one.klass.name === each.name) : declared[0];
    const use = scoped.get(each) ?? (model && { model, steps: [] });
    if (use) return use;
  }
  return undefined;
}

export function classIn(value: Value, site: CallSite): ClassValue | undefined {
  const actual = exported(value, site);
  return actual instanceof ClassValue ? actual : undefined;
}

/**
 * The model that an unknown is by its name, as in `db.User` or `this.userModel`. `user` and `order.User` may
 * be rows, and count only where `member`, which is asked of it, is none that a row has.
 */
export function modelNamedBy(
  unknown: Unknown,
  { all, keys }: { readonly all: readonly Model[]; readonly keys: ReadonlyMap<string, Model> },
  member = 'findAll',
): { model: Model; isSure: boolean } | undefined {
  const { of: holder, key = /[\w$]*$/.exec(unknown.name)?.[0] ?? '' } = unknown.parent ?? {};
  const isHeld =
    holder !== undefined && (holder instanceof Altered || HOLDS_MODELS.test(holder.name));
  const named = (name: string): Model | undefined =>
    keys.get(name) ?? all.find(({ real, klass }) => real.name === name || klass.name === name);
  const exact = named(key);
  if (exact && (isHeld || (!holder && /^[A-Z]/.test(key)) || OF_MODELS_ALONE.test(member)))
    return { model: exact, isSure: isHeld };
  const stem = /^_?(\w+?)(?:Model|Repository)$/.exec(key)?.[1];
  const model = stem && (named(stem) ?? named(stem.replace(/^./, (first) => first.toUpperCase())));
  return model && (key.endsWith('Model') || OF_MODELS_ALONE.test(member))
    ? { model, isSure: false }
    : undefined;
}
