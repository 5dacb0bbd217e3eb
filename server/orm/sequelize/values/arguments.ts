import type { Lowering } from '../../../adapter/queries/lowering';
import { names } from '../../../adapter/queries/vocabulary';
import { isAlways } from '../../../evaluator/types/type';
import { Altered, Unknown } from '../../../evaluator/values/unknown';
import { ClassValue, Closure, ObjectValue, type Value } from '../../../evaluator/values/values';
import type { Copy, Internal } from '../library';
import { listening, type Listener } from '../models/real-objects';
import { Conditions } from './conditions';
import type { ModelUse } from './model-classes';
import { Opaque, Passed, Term } from './terms';

/** Takes the place of `transaction`, which the library would try to use. */
export const IN_TRANSACTION = 'ormLensTransaction';

const CONDITIONS = names('where|having|on|conflictWhere');
const FLAGS = names(
  'paranoid|required|separate|distinct|subQuery|duplicating|right|or|raw|plain|nest|nested|force|hooks|individualHooks',
  'validate|silent|sideEffects|omitNull|truncate|cascade|restartIdentity|ignoreDuplicates|skipLocked|isNewRecord',
  'includeIgnoreAttributes|mapToModel|minifyAliases|save',
);
const NAMES = names(
  'attributes|group|fields|returning|as|col|type|all|schema|schemaDelimiter|joinTableAttributes|updateOnDuplicate',
  'conflictFields|conflictAttributes|upsertKeys|tableAs',
);

/** What it takes to know of the models. */
export interface ModelFinder extends Pick<Listener, 'scope'> {
  useOf(value: Value): ModelUse | undefined;
}

/** Turns a call's arguments into the library's. What an unknown becomes depends on the option that it is in. */
export class Arguments extends Conditions {
  constructor(
    copy: Copy,
    lowering: Lowering,
    private readonly models: ModelFinder,
  ) {
    super(copy, lowering);
  }

  /** `model` is the real one that they are for. */
  options(value: Value, model?: Internal): Record<string, unknown> {
    const entries =
      this.lowering.entries(this.lowering.optional(value), 'The object of options') ?? [];
    return Object.fromEntries(entries.flatMap(([key, member]) => this.option(key, member, model)));
  }

  option(key: string, given: Value, model?: Internal): [string, unknown][] {
    const { lowering } = this;
    if (/^(?:logging|benchmark|retry|rejectOnEmpty|searchPath)$/.test(key)) return [];
    if (key === 'transaction') return [[IN_TRANSACTION, given ? new Passed(given) : undefined]];
    const lower = this.lowererOf(key, model);
    if (!lower) return [[lowering.text(key), new Passed(given)]];
    const value = lowering.optional(given);
    return [[key, value === undefined || value === null ? value : lower(value)]];
  }

  /** The values of a row. The library leaves out those that are undefined. */
  values(value: Value): unknown {
    const { lowering } = this;
    if (value instanceof Unknown && isAlways(value.type, 'list'))
      return this.values(this.items(value));
    if (Array.isArray(value)) return value.map((row) => this.values(row));
    if (!(value instanceof ObjectValue || value instanceof Unknown)) return this.value(value);
    return this.object(value, 'The row', (member) => this.stored(lowering.optional(member)));
  }

  /** What an update sets. Where none of that is known, one attribute stands in, so that its WHERE is shown. */
  changes(value: Value, model: Internal): unknown {
    const { trace, evaluator, node } = this.lowering;
    const values = this.values(value) as object | undefined;
    if (!trace.gaps.length || Object.keys(values ?? {}).length) return values;
    const attribute = Object.values<Internal>(model.tableAttributes).find(
      ({ primaryKey }) => !primaryKey,
    );
    return attribute && { [attribute.fieldName]: this.value(evaluator.unknown(node)) };
  }

  /** A list of rows, whatever its type says. */
  rows(value: Value): unknown {
    return this.values(value instanceof Unknown ? this.items(value) : value);
  }

  /** What one attribute is set to. An object is JSON, or a row that is created along. */
  stored(value: Value): unknown {
    if (Array.isArray(value) && !value.some((item) => item instanceof Altered))
      return value.map((item) => this.stored(item));
    const isWhole = value instanceof ObjectValue && !value.spreads.length;
    return isWhole
      ? this.object(value, 'A value', (member) => this.stored(member))
      : this.value(value);
  }

  /** The real model, with its scopes applied. */
  model({ model, steps }: ModelUse): Internal {
    return steps.reduce((real: Internal, { method, args }) => {
      const lowered = args.map((argument) =>
        method === 'scope' ? this.scope(argument, real) : this.name(argument),
      );
      return listening(this.models, () => real[method](...lowered));
    }, model.real);
  }

  /** `replacements` or `bind`. `sql` tells the names that an unknown object has, and which are lists. */
  placeholders(value: Value, kind: string, sql = ''): unknown {
    const { evaluator, node } = this.lowering;
    const lower = (member: Value, isInList: boolean): unknown => {
      const isList =
        kind === 'replacements' && member instanceof Unknown && (isInList || this.isList(member));
      return this.stored(isList ? this.items(member) : member);
    };
    const isListed = (key: string): boolean =>
      new RegExp(`(?:\\bIN\\s*\\(|ARRAY\\s*\\[)\\s*:${key.replace(/\W/g, '')}\\s*[)\\]]`, 'i').test(
        sql,
      );
    const marks = [
      ...sql.matchAll(kind === 'bind' ? /(?<![\w$])\$(\w+)/g : /(?<!:):([A-Za-z_]\w*)|\?/g),
    ];
    if (value instanceof Unknown && marks.length) {
      const keys = marks.map(([, key], index) =>
        key === undefined ? String(index) : /^\d+$/.test(key) ? String(Number(key) - 1) : key,
      );
      const entries = keys.map(
        (key) => [key, lower(evaluator.member(value, key, node), isListed(key))] as const,
      );
      return Object.assign(
        keys.every((key) => /^\d+$/.test(key)) ? [] : {},
        Object.fromEntries(entries),
      );
    }
    if (!Array.isArray(value))
      return this.object(value, 'The set of parameters', (member, key) =>
        lower(member, isListed(key)),
      );
    return value.map((item, index) =>
      lower(item, /\bIN\s*\(\s*$/i.test(sql.slice(0, marks[index]?.index ?? 0))),
    );
  }

  override name(value: Value): unknown {
    const use =
      value instanceof Term || (value instanceof Unknown && !value.parent)
        ? undefined
        : this.models.useOf(value);
    return use ? this.model(use) : super.name(value);
  }

  private lowererOf(key: string, model: Internal): ((value: Value) => unknown) | undefined {
    const { lowering } = this;
    if (CONDITIONS.test(key)) return (value) => this.where(value);
    if (FLAGS.test(key))
      return (value) => (value instanceof Unknown ? lowering.flag(value) : this.name(value));
    if (NAMES.test(key)) return (value) => this.name(value);
    switch (key) {
      case 'include':
        return (value) =>
          (Array.isArray(value) ? value : [value]).flatMap((item) => this.include(item));
      case 'model':
      case 'association':
        return (value) => this.target(value);
      case 'through':
        // For a find it has options, and for `add` and `set` the values of the joining row.
        return (value) => {
          const entries = lowering.entries(value, 'The object of options') ?? [];
          const isOptions = entries.every(([name]) =>
            /^(?:where|attributes|as|paranoid|model)$/.test(name),
          );
          return isOptions ? this.options(value) : this.values(value);
        };
      case 'order':
        return (value) => this.order(value, model);
      case 'limit':
      case 'offset':
        return (value) => this.value(value instanceof Term ? value : lowering.number(value));
      case 'lock':
        return (value) => this.lock(value);
      case 'scope':
        return (value) => this.scope(value, model);
      case 'defaults':
        return (value) => this.values(value);
      case 'by':
        return (value) => this.value(value);
      case 'replacements':
      case 'bind':
        return (value) => this.placeholders(value, key);
      default:
        return undefined;
    }
  }

  private include(given: Value): unknown[] {
    const value = this.lowering.optional(given);
    if (!(value instanceof ObjectValue))
      return [this.target(value)].filter(
        (target) => target !== undefined || !(value instanceof Unknown),
      );
    const named = value.members.get('model');
    const options = this.options(value, named && this.models.useOf(named)?.model.real);
    return options.model || options.association || options.all || !named ? [options] : [];
  }

  /** A model, an association, or the name of one. */
  private target(value: Value): unknown {
    const { evaluator, node } = this.lowering;
    const named = value instanceof Closure ? evaluator.call(value, [], node) : value;
    const use = this.models.useOf(named);
    if (use) return this.model(use);
    if (named instanceof Unknown && !isAlways(named.type, 'string'))
      return void this.unresolved(named, 'What is included');
    if (!(named instanceof ClassValue)) return super.name(named);
    this.lowering.trace.gaps.push({
      node,
      message: `${named.name} is not among the models that were found.`,
    });
    return undefined;
  }

  /** The library quotes a column and checks a direction, so an unknown one is one of a few. */
  private order(value: Value, model: Internal): unknown {
    const columns = Object.keys(model?.tableAttributes ?? {});
    const isText = (part: Value): part is Unknown =>
      part instanceof Unknown &&
      !(part instanceof Altered) &&
      (isAlways(part.type, 'string') || isAlways(part.type, 'any'));
    for (const item of Array.isArray(value) ? value : []) {
      if (!Array.isArray(item) || item.length < 2) continue;
      const [column, direction] = item.slice(-2);
      const isDirection = isText(direction) && (item.length > 2 || !this.models.useOf(column));
      if (isDirection) direction.allowed ??= ['ASC', 'DESC'];
      if (item.length === 2 && isText(column) && columns.length && !this.models.useOf(column))
        column.allowed ??= columns;
    }
    return this.name(value);
  }

  private lock(value: Value): unknown {
    if (value instanceof ObjectValue)
      return this.object(value, 'The lock', (member, key) =>
        key === 'level' ? this.lock(member) : this.name(member),
      );
    if (!(value instanceof Unknown)) return this.name(value);
    const { of, key } = value.parent ?? {};
    if (of?.parent?.key === 'LOCK') return key?.replaceAll('_', ' ');
    return isAlways(value.type, 'boolean') ? this.lowering.flag(value) : this.name(value);
  }

  /** What `scope()` is given. The arguments of a scope that is a function reach it as they are. */
  private scope(value: Value, model: Internal): unknown {
    const { lowering } = this;
    if (Array.isArray(value))
      return value
        .map((item) => this.scope(item, model))
        .filter((item, index) => item !== undefined || !(value[index] instanceof Unknown));
    if (value instanceof Opaque || !(value instanceof ObjectValue)) return this.name(value);
    const method = value.members.get('method');
    if (!method) return this.options(value, model);
    const [name, ...args] = Array.isArray(method) ? method : [method];
    return { method: [lowering.text(name), ...args.map((argument) => new Passed(argument))] };
  }
}
