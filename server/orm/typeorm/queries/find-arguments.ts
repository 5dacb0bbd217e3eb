import { Operator } from '../../../adapter/queries/call-facts';
import { isInvocation } from '../../../adapter/queries/goals';
import type { Lowering } from '../../../adapter/queries/lowering';
import { categoriesOf } from '../../../evaluator/types/type';
import { memberNamesOf } from '../../../evaluator/types/type-members';
import { itemsOf } from '../../../evaluator/values/lists';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  Closure,
  Foreign,
  isPrimitive,
  ObjectValue,
  type Value,
} from '../../../evaluator/values/values';
import { calleeName } from '../../../workspace/syntax';
import type { Internal } from '../internal';
import type { Typeorm } from '../library';
import { NameArguments } from '../../../adapter/queries/name-arguments';
import { namedParameters } from './named-parameters';
import { isPlus, isPlusMissing, needPlus, PLUS_OPTIONS } from './plus-support';
import { columnAt } from './writes/properties';

export const CACHE_MISSES = 'The result cache is taken to miss. On a hit, this is not sent.';

const OPTION_KEYS =
  /^(?:where|select|relations|order|skip|take|join|cache|lock|withDeleted|loadRelationIds|loadEagerRelations|transaction)$/;

/** Turns values into the find options and conditions of one entity. Its metadata tells what each key is. */
export class FindArguments {
  readonly names: NameArguments;

  constructor(
    private readonly typeorm: Typeorm,
    private readonly lowering: Lowering,
    private readonly metadata: Internal,
    /** TypeORM 0.2 takes a builder callback or Brackets as `where`. */
    private readonly callback: (value: Value) => unknown,
  ) {
    this.names = new NameArguments(lowering);
  }

  options(value: Value): Internal {
    const { lowering } = this;
    const entries = lowering.entries(value, 'The find options object');
    const options = entries?.map(([key, item]) => [key, this.option(key, item)] as const);
    // TypeORM 0.2 would take the keys of an object with no option that it knows for columns.
    const isLeftOut = ([key, option]: readonly [string, unknown]): boolean =>
      option === undefined && PLUS_OPTIONS.test(key);
    return options && Object.fromEntries(options.filter((entry) => !isLeftOut(entry)));
  }

  /** TypeORM 0.2 takes an id, conditions or options in one place. */
  legacy(value: Value): Internal {
    const isOption = (key: string): boolean =>
      OPTION_KEYS.test(key) || (isPlus(this.typeorm) && PLUS_OPTIONS.test(key));
    const isOptions = value instanceof ObjectValue && [...value.members.keys()].some(isOption);
    return isOptions || (value instanceof Unknown && /Options/.test(value.typeText))
      ? this.options(value)
      : this.criteria(value);
  }

  /** What `update` and `delete` take: an id, ids or conditions. */
  criteria(value: Value): Internal {
    if (Array.isArray(value)) return value.map((item) => this.criteria(item));
    if (!(value instanceof Unknown))
      return value instanceof ObjectValue ? this.where(value) : this.lowering.parameter(value);
    const [category] = categoriesOf(value.type);
    if (category === 'list' || (category === 'any' && /ids$/i.test(value.name)))
      return this.criteria(this.items(value));
    const isId =
      category === 'string' ||
      category === 'number' ||
      (category === 'any' && /id(?:\[\d\])?$|ids\[\d\]$/i.test(value.name));
    return isId ? this.lowering.parameter(value) : this.where(value);
  }

  where(value: Value, metadata = this.metadata, prefix = ''): Internal {
    const { lowering } = this;
    if (Array.isArray(value)) return value.map((item) => this.where(item, metadata, prefix));
    if (typeof value === 'string') return lowering.text(value);
    if (isPrimitive(value) || value instanceof Operator) return this.condition(value);
    const entries = this.propertiesOf(value, 'A `where` condition', metadata, prefix);
    const conditions = entries?.map(([key, given]) => {
      const item = lowering.optional(given, 'undefined or null');
      const path = prefix + key;
      const relation = metadata?.findRelationWithPropertyPath(path);
      if (relation && !columnAt(metadata, path))
        return [
          key,
          item instanceof Unknown
            ? this.related(item, relation)
            : this.where(item, relation.inverseEntityMetadata),
        ];
      return [
        key,
        metadata?.findEmbeddedWithPropertyPath(path)
          ? this.where(item, metadata, `${path}.`)
          : this.condition(item),
      ];
    });
    // Conditions that are a gap leave the query without them, which is still worth showing.
    return Object.fromEntries(conditions ?? []);
  }

  private option(key: string, value: Value): unknown {
    const { lowering } = this;
    if (key === 'where' && (value instanceof Closure || value instanceof Foreign))
      return this.callback(value);
    if (key === 'where')
      return value === undefined || value === null ? undefined : this.where(value);
    if (PLUS_OPTIONS.test(key) && isPlusMissing(this.typeorm) && value !== undefined)
      return needPlus(lowering, `The \`${key}\` option`);
    if (key === 'current') return lowering.page(value);
    if (/^(?:skip|take|size)$/.test(key)) return lowering.number(value);
    if (/^(?:withDeleted|loadEagerRelations|transaction)$/.test(key))
      return value instanceof Unknown ? lowering.flag(value) : value;
    // The result cache changes what is sent only on a hit, and a miss is what there is to explain.
    if (key === 'cache') return value ? void lowering.note(CACHE_MISSES) : undefined;
    return this.names.lower(value, `The \`${key}\` option`);
  }

  private condition(value: Value): unknown {
    const { lowering } = this;
    if (!(value instanceof Operator)) return lowering.parameter(value);
    const { name, operands } = value;
    const [first, second] = operands;
    const create = this.typeorm.index[name];
    if (!create) throw new Error(`TypeORM ${this.typeorm.info.version} has no ${name}().`);
    if (name === 'In') return create(lowering.list(first));
    if (name !== 'Raw') return create(...operands.map((operand) => this.condition(operand)));
    const sql =
      first instanceof Closure
        ? (alias: string): string =>
            lowering.text(lowering.evaluator.call(first, [alias], lowering.node))
        : lowering.text(first);
    // Called once now, so that its gaps are known before a way to the call is chosen.
    if (typeof sql === 'function') sql('alias');
    return create(sql, second === undefined ? undefined : namedParameters(lowering, second));
  }

  /** The entries of an object whose keys are properties. Of an unknown, those that its type shares with the entity. */
  private propertiesOf(
    value: Value,
    what: string,
    metadata: Internal,
    prefix: string,
  ): [string, Value][] | undefined {
    const entries = this.lowering.entries(value, what);
    const isWritten = (key: string): boolean =>
      value instanceof ObjectValue && value.members.has(key);
    const isMapped = (path: string): boolean =>
      !metadata || columnAt(metadata, path) || metadata.findEmbeddedWithPropertyPath(path);
    const kept = entries?.filter(
      ([key]) =>
        isWritten(key) ||
        isMapped(prefix + key) ||
        (metadata.findRelationWithPropertyPath(prefix + key)?.isWithJoinColumn &&
          !this.hasOwnColumn(metadata, prefix + key)),
    );
    if (kept?.some(([key]) => !isWritten(key)))
      this.lowering.note(`${what} is taken to have every property that its type declares.`);
    return kept?.flatMap(([key, item]): [string, Value][] => {
      const name = this.names.key(key, what);
      return name === undefined ? [] : [[name, item]];
    });
  }

  private hasOwnColumn(metadata: Internal, path: string): boolean {
    return metadata
      .findRelationWithPropertyPath(path)
      .joinColumns.some((column: Internal) => !column.isVirtual);
  }

  /** A `find` compares each column of a related entity that it is given. Elsewhere, that stands for its key. */
  private related(entity: Unknown, relation: Internal): unknown {
    const { lowering, typeorm } = this;
    const { evaluator, node } = lowering;
    const method = isInvocation(node) ? (calleeName(node)?.text ?? '') : '';
    const isFind =
      typeorm.line !== '0.2' &&
      !/^(?:update|delete|softDelete|restore|..crement)$|here$/.test(method);
    const declared = isFind ? memberNamesOf(evaluator, entity.type) : undefined;
    const { inverseEntityMetadata: target } = relation;
    const columns = declared?.filter((name) =>
      target.columns.some(
        (column: Internal) => column.propertyPath === name && !column.isVirtual && column.isSelect,
      ),
    );
    if (!columns || columns.length <= target.primaryColumns.length)
      return this.keyOf(entity, relation);
    lowering.note(
      `TypeORM compares every property of \`${entity.name}\`, which is taken to have its columns and no relations.`,
    );
    return this.where(
      ObjectValue.of(columns.map((name) => [name, evaluator.member(entity, name, node)])),
      target,
    );
  }

  /** A related entity as its key. */
  private keyOf(entity: Value, relation: Internal): unknown {
    const { lowering } = this;
    const isId =
      entity instanceof Unknown &&
      categoriesOf(entity.type).every((category) => category === 'string' || category === 'number');
    if (isId && this.typeorm.line === '0.2') return lowering.parameter(entity);
    const columns: Internal[] = relation.isWithJoinColumn
      ? relation.joinColumns.map((column: Internal) => column.referencedColumn)
      : relation.inverseEntityMetadata.primaryColumns;
    return Object.fromEntries(
      columns.map(({ propertyName }) => [
        propertyName,
        lowering.parameter(
          isId ? entity : lowering.evaluator.member(entity, propertyName, lowering.node),
        ),
      ]),
    );
  }

  private items(value: Value): Value[] {
    return itemsOf(this.lowering.evaluator, value, this.lowering.node);
  }
}
