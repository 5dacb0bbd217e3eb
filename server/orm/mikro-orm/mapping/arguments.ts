import { omitBy } from 'es-toolkit';
import { ArgumentReader } from '../../../adapter/classes/argument-reader';
import {
  ENTITY_SCHEMA,
  isOptions,
  Special,
  type Argument,
  type Options,
} from '../../../adapter/classes/mapping';
import type { DecoratorCall } from '../../../adapter/classes/notation';
import { entriesOf } from '../../../evaluator/values/entries';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  Closure,
  Foreign,
  ObjectValue,
  own,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import type { Internal } from '../library';
import { LibraryValue, replayLinks, type Link } from '../library-value';
import { filterFunction, USER_CODE } from '../user-code';
import { readCustomType } from './custom-types';
import { schemaOf } from './declarations';
import { Made, withTexts } from './made';

/** Options that change neither a table nor a query. They are not read. */
const IGNORED =
  /^(?:comment|serializer|serializedName|groups|hidden|forceConstructor|path|constructor|prototype)$/;
/** Not knowing these leaves the names and the statements as they are. */
const UNIMPORTANT = /^(?:default|defaultRaw)$/;

const THUNK = /^(?:entity|items|pivotEntity|repository|through|type)$/;
const PICKER = /^(?:mappedBy|inversedBy)$/;
/** Functions that are given names of columns, tables or aliases, and give SQL. */
const TEMPLATE = /^(?:formula|expression|check|generated)$/;

/** The option that a decorator's or a builder's function stands for, by its position. */
const POSITIONS: Readonly<Record<string, readonly string[]>> = {
  Enum: ['items'],
  enum: ['items'],
  Formula: ['formula'],
};

const GIVEN = /\uE010(\d+)((?:\.[^.\uE011]*)*)\uE011/g;

export const SCHEMA_REFERENCE = 'schema';

/** What the arguments of MikroORM's decorators, schemas and settings mean. */
export class MappingArguments extends ArgumentReader {
  /** The options object that is being read. */
  private holder: Value;

  of({ decorator, args }: DecoratorCall): Argument[] {
    if (decorator === ENTITY_SCHEMA) return [this.schemaOptions(args[0])];
    const roles = own(POSITIONS, decorator) ?? ['entity', 'mappedBy'];
    return args.map((value, position) =>
      value instanceof Closure
        ? this.option(roles[position] ?? '', value, 0)
        : this.read(value, `argument of @${decorator}`),
    );
  }

  option(key: string, value: Value, depth: number): Argument {
    if (IGNORED.test(key)) return undefined;
    if (key === 'hooks') return value ? true : undefined;
    if (!(value instanceof Closure)) return this.read(value, key, depth);
    const { node } = value;
    if (THUNK.test(key)) return this.thunk(value, key);
    if (PICKER.test(key)) return this.propertiesPickedBy(value);
    if (TEMPLATE.test(key)) return this.template(value, key);
    if (key === 'cond') return new Special(node.getText(), undefined, filterFunction(node));
    if (key === 'onCreate' || key === 'onUpdate')
      return new Special(node.getText(), undefined, () => USER_CODE.getStore()?.generate(node));
    return undefined;
  }

  protected override read(value: Value, role: string, depth = 0): Argument {
    if (value instanceof GivenArgument) return value.asText();
    if (value instanceof LibraryValue) return this.libraryValue(value, role);
    const schema = schemaOf(this.context.evaluator, value);
    if (schema?.name)
      return new Made(SCHEMA_REFERENCE, schema.name, (name, maker) => maker.schema(name));
    const custom = readCustomType(value, this.holder, this.context, (base) =>
      this.read(base, role),
    );
    if (custom) return custom;

    const outer = this.holder;
    if (value instanceof ObjectValue) this.holder = value;
    const argument = super.read(value, role, depth);
    this.holder = outer;
    return isOptions(argument) ? omitBy(argument, (item) => item === undefined) : argument;
  }

  protected entitySchema(): Argument {
    return undefined;
  }

  protected missing(unknown: Unknown, role: string): Argument {
    if (!UNIMPORTANT.test(role)) this.reportLeftOut(unknown, role);
    return role === 'items' ? [] : undefined;
  }

  /** Its class goes by `target`, as the shared reader expects. */
  private schemaOptions(value: Value): Argument {
    const { evaluator, node } = this.context;
    if (!(value instanceof ObjectValue)) return this.read(value, 'schema');
    const given = value.members.get('properties');
    const properties = given instanceof Closure ? this.call(given, new LibraryValue(['p'])) : given;
    const rest = Object.assign(ObjectValue.of(value.members), { spreads: value.spreads });
    rest.members.delete('properties');
    const { class: target, ...options } = this.read(rest, 'schema') as Options;
    const unread = properties instanceof ObjectValue ? properties.spreads : [properties];
    for (const part of unread)
      if (part instanceof Unknown) this.reportLeftOut(part, 'list of properties');
    const read = (entriesOf(evaluator, properties, node) ?? []).flatMap(([name, property]) => {
      const argument = this.read(
        property instanceof Closure ? this.call(property) : property,
        `property ${name}`,
      );
      return argument === undefined || name === '__proto__' ? [] : [[name, argument] as const];
    });
    return { ...options, target, properties: Object.fromEntries(read) };
  }

  private libraryValue({ links }: LibraryValue, role: string): Argument {
    const [root] = links;
    const read = links.flatMap((link, index): Argument[] => {
      const [before, after] = [links[index - 1], links[index + 1]];
      // A builder's method is named after the option that it sets.
      const isIgnored = (name: Link<Value> | undefined): boolean =>
        root === 'p' && typeof name === 'string' && IGNORED.test(name);
      if (typeof link === 'string') return isIgnored(link) && after ? [] : [link];
      if (isIgnored(before)) return [];
      const method = root === 'p' && typeof before === 'string' ? before : role;
      const args = link.args.map((arg) =>
        arg instanceof Closure && LibraryValue.isFragment(root)
          ? this.template(arg, role)
          : this.option(own(POSITIONS, method)?.[0] ?? method, arg, 1),
      );
      return [{ args, isNew: link.isNew }];
    });
    return new Made('expression', read, (result, maker) =>
      replayLinks(maker.api, maker.realize(result)),
    );
  }

  /** The function is evaluated once, with tokens for whatever it reads of its arguments. */
  private template(callback: Closure, role: string): Argument {
    const text = this.read(
      this.call(callback, ...[0, 1, 2].map((index) => new GivenArgument(String(index)))),
      role,
    );
    if (text === undefined) return role === 'expression' ? undefined : 'null';
    return new Made('template', text, (result, maker) => (...args: Internal[]): unknown => {
      const fill = (_: string, index: string, path: string): string =>
        String(
          path
            .split('.')
            .slice(1)
            .reduce((holder, key) => ownValue(holder, key), args[Number(index)]),
        );
      return maker.realize(withTexts(result, (each) => each.replace(GIVEN, fill)));
    });
  }
}

function ownValue(holder: Internal, key: string): unknown {
  return holder && Object.hasOwn(holder, key) ? holder[key] : undefined;
}

/** An argument that MikroORM will give a callback, or a member of one. */
class GivenArgument extends Foreign {
  constructor(private readonly path: string) {
    super();
  }

  override member(name: string): Found {
    return /^[\w$]+$/.test(name) ? { value: new GivenArgument(`${this.path}.${name}`) } : undefined;
  }

  override asText(): string {
    return `\uE010${this.path}\uE011`;
  }
}
