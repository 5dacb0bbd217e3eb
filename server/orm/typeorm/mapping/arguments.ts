import { ArgumentReader } from '../../../adapter/classes/argument-reader';
import type { EntitySchemaValue } from '../../../adapter/classes/entity-schema';
import { Special, ViewQuery, type Argument } from '../../../adapter/classes/mapping';
import type { ArgumentContext, DecoratorCall } from '../../../adapter/classes/notation';
import { GlobalConstructor } from '../../../evaluator/builtins/globals';
import { fromPlain, toPlain } from '../../../evaluator/builtins/objects';
import { hasHoles, HOLE } from '../../../evaluator/values/text';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  Closure,
  isCallable,
  isPrimitive,
  ObjectValue,
  type Value,
} from '../../../evaluator/values/values';
import type { Internal } from '../internal';
import { pointsAtEntity, UNKNOWN_DISCRIMINATOR } from './decorations';
import { USER_CODE } from './user-code';

/** Options that change neither a table's shape nor a query, so not knowing them is no problem. */
const UNIMPORTANT = /^(?:comment|default|transformer|onUpdate)$/;

/** These stand for the names that TypeORM passes to a callback, whose result becomes a template. */
const ALIAS = '\uE010';
const PROPERTY = '\uE011';

/** What the arguments of TypeORM's decorators mean. */
export class DecoratorArguments extends ArgumentReader {
  of({ decorator, args }: DecoratorCall): Argument[] {
    return args.map((value, position) => {
      if (!isCallable(value) || value instanceof GlobalConstructor)
        return this.read(value, `argument of @${decorator}`);
      const isTarget = position === 0 && (decorator === 'Column' || pointsAtEntity(decorator));
      if (isTarget) return this.thunk(value, `target of @${decorator}`);
      if (position > 0 && decorator.startsWith('Relation')) return this.queryFactory(value);
      return this.propertiesPickedBy(value);
    });
  }

  protected option(key: string, value: Value, depth: number): Argument {
    if (key === 'transformer') return value ? transformer(value, this.context) : undefined;
    if (!(value instanceof Closure)) return this.read(value, key, depth);
    if (key === 'default' || key === 'target') return this.thunk(value, key);
    if (key === 'inverseSide' || key === 'columns') return this.propertiesPickedBy(value);
    if (key === 'expression') return new ViewQuery(value.node);
    if (key.endsWith('ColumnName')) return this.closureColumnName(value);
    if (key !== 'query') return undefined;
    const template = this.read(this.call(value, ALIAS), key);
    return typeof template === 'string'
      ? new Special(template, undefined, (alias: string) => template.replaceAll(ALIAS, alias))
      : undefined;
  }

  protected entitySchema({ options }: EntitySchemaValue, role: string, depth: number): Argument {
    const { evaluator, node } = this.context;
    const isEmbedded = role === 'schema';
    return isEmbedded
      ? { options: this.read(options, role, depth) }
      : this.read(evaluator.member(options, 'name', node), role);
  }

  protected missing(unknown: Unknown, role: string): Argument {
    if (!UNIMPORTANT.test(role)) this.reportLeftOut(unknown, role);
    if (role.endsWith('@ChildEntity')) return UNKNOWN_DISCRIMINATOR + unknown.name;
    return role === 'enum' ? [] : undefined;
  }

  /** It is evaluated against the real builder, each time that a query needs it. */
  private queryFactory(factory: Value): Argument {
    const node = factory instanceof Closure ? factory.node : this.context.node;
    const refine = (builder: Internal): unknown => {
      USER_CODE.get(builder.dataSource ?? builder.connection)?.refine(node, builder);
      return builder;
    };
    return new Special(node.getText(), undefined, refine);
  }

  /** A closure table's columns are named after the key column that they copy. */
  private closureColumnName(namer: Closure): Argument {
    const column = ObjectValue.of(Object.entries({ propertyName: PROPERTY, databaseName: ALIAS }));
    const template = this.read(this.call(namer, column), 'column name');
    if (typeof template !== 'string') return undefined;
    const name = (key: { propertyName: string; databaseName: string }): string =>
      template.replaceAll(PROPERTY, key.propertyName).replaceAll(ALIAS, key.databaseName);
    return new Special(template, undefined, name);
  }
}

/** Transformers change the values that are sent, so they are evaluated when a query needs them. */
function transformer(value: Value, { evaluator, node }: ArgumentContext): Argument {
  const to = (input: unknown): unknown => {
    if (!isPrimitive(input) && !(input instanceof Date) && !Array.isArray(input)) return input;
    if (
      JSON.stringify(input, (_, item: unknown) => (typeof item === 'bigint' ? 0 : item))?.match(
        HOLE,
      )
    )
      return input;
    const output = evaluator.attempt(node, () => {
      const steps = Array.isArray(value) ? value : [value];
      const result = steps.reduce<Value>(
        (current, step) =>
          evaluator.call(evaluator.member(step, 'to', node), [current], node, step),
        fromPlain(input),
      );
      return hasHoles(result) ? undefined : toPlain(result, { evaluator, node });
    });
    return output && !(output instanceof Unknown) ? output.value : input;
  };
  return {
    to: new Special(node.getText(), undefined, to),
    from: new Special('', undefined, (input: unknown) => input),
  };
}
