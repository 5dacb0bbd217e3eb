import type { Gap } from '../../../adapter/queries/trace';
import { Interruption } from '../../../evaluator/budget';
import { rootBaseOf } from '../../../evaluator/syntax/classes';
import { hasHoles } from '../../../evaluator/values/text';
import { Unknown } from '../../../evaluator/values/unknown';
import { Closure, Instance, ObjectValue, type Value } from '../../../evaluator/values/values';
import { generatedDefault, relayed } from '../models/real-objects';
import { Arguments } from './arguments';
import { Term } from './terms';

/** Read elsewhere, or of no effect on tables and queries. */
const LEFT_OUT =
  /^(?:sequelize|hooks|scopes|defaultScope|comment|charset|collate|engine|logging|transaction)$/;
/** These shape a table, and no query. */
const OF_TABLES_ALONE =
  /^(?:type|values|indexes|onDelete|onUpdate|references|deferrable|allowNull)$/;

/** Turns what defines attributes, models, associations and indexes into the library's. */
export class Definitions extends Arguments {
  /** What is not known of a table, where that leaves the queries on it as they are. */
  readonly tableGaps: Gap[] = [];

  /** Attributes by name. */
  attributes(value: Value): Record<string, unknown> {
    return this.object(value, 'The list of attributes', (attribute) => this.attribute(attribute));
  }

  /** A data type, or an object of options. */
  attribute(value: Value): unknown {
    if (value instanceof ObjectValue && !this.isCustomType(value)) return this.definition(value);
    return value instanceof Unknown
      ? (this.definition(value) ?? this.copy.core.TEXT)
      : this.member('type', value);
  }

  definition(given: Value): unknown {
    const value =
      given instanceof Closure
        ? this.lowering.evaluator.call(given, [], this.lowering.node)
        : given;
    if (Array.isArray(value)) return value.map((item) => this.definition(item));
    if (!(value instanceof ObjectValue) || this.isCustomType(value)) return this.name(value);
    const entries = (this.lowering.entries(value, 'An option') ?? []).filter(
      ([key]) => !LEFT_OUT.test(key),
    );
    return Object.fromEntries(entries.map(([key, member]) => [key, this.member(key, member)]));
  }

  member(key: string, value: Value): unknown {
    if (/^(?:where|scope)$/.test(key)) return this.where(value);
    if (key === 'defaultValue') return this.defaultValue(value);
    if (/^(?:get|set)$/.test(key)) return relayed(value);
    // Of the validators, only the code's own can send a query.
    if (/^(?:validate|[gs]etterMethods)$/.test(key)) {
      const members = value instanceof ObjectValue ? [...value.members] : [];
      return Object.fromEntries(
        members.flatMap(([name, check]) =>
          check instanceof Closure ? [[name, relayed(check)]] : [],
        ),
      );
    }
    const { gaps } = this.lowering.trace;
    const before = gaps.length;
    const lowered = key === 'type' ? this.type(value) : this.definition(value);
    if (!OF_TABLES_ALONE.test(key) || gaps.length === before) return lowered;
    this.tableGaps.push(...gaps.splice(before));
    return key === 'type' ? this.guessedType(value) : key === 'indexes' ? [] : undefined;
  }

  /** A class of the code's own that extends a data type writes its values in its own way. */
  override name(value: Value): unknown {
    if (!this.isCustomType(value)) return super.name(value);
    this.lowering.trace.gaps.push({
      node: value.klass.node.name,
      message: `The data type ${value.klass.name} is not followed.`,
    });
    return this.copy.core.TEXT;
  }

  private isCustomType(value: Value): value is Instance & { readonly isCustom: true } {
    return (
      value instanceof Instance && rootBaseOf(this.lowering.evaluator, value.klass) !== undefined
    );
  }

  /** A type that the library refuses for want of an argument costs only that type. */
  private type(value: Value): unknown {
    const { gaps } = this.lowering.trace;
    const before = gaps.length;
    try {
      return this.definition(value);
    } catch (error) {
      if (gaps.length === before || error instanceof Interruption) throw error;
      return undefined;
    }
  }

  private guessedType(value: Value): unknown {
    // An unknown length or list of labels does not change how a value is written.
    const isPlain = value instanceof Term && !/^(?:ARRAY|RANGE)$/.test(value.name);
    return new this.copy.core.TEXT({ isGuessed: !isPlain });
  }

  private defaultValue(value: Value): unknown {
    if (value instanceof Closure) return relayed(value);
    if (value instanceof Term && value.name.startsWith('UUIDV'))
      return generatedDefault('a new UUID');
    const known =
      value instanceof Unknown && value.isEnvironmentVariable
        ? this.lowering.pick(value)
        : undefined;
    if (value instanceof Unknown && !known) return generatedDefault(value.name);
    return hasHoles(value)
      ? generatedDefault('the default')
      : this.stored(known ? known.value : value);
  }
}
