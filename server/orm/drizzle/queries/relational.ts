import type { Lowering } from '../../../adapter/queries/lowering';
import { categoriesOf, NULL, recordOf, unionOf, type Type } from '../../../evaluator/types/type';
import { entriesOf } from '../../../evaluator/values/entries';
import { Unknown } from '../../../evaluator/values/unknown';
import { ObjectValue, own, type Value } from '../../../evaluator/values/values';
import type { Internal } from '../library';
import { valueAt, type Origin } from '../project';
import { Arguments } from './arguments';
import type { DrizzleSession } from './drizzle-session';
import { Handle } from './handle';
import { fieldsOf, idOf, isA, relationsIn } from './internals';
import { selectedType } from './row-types';

/**
 * The options of one `findMany()` or `findFirst()`, and as much of the schema as they lead to.
 * Drizzle would evaluate all of it, which for a large application is most of a query's cost.
 */
export class RelationalOptions {
  /** What `drizzle()` is given in place of the whole. */
  readonly schema: Record<string, Internal> = Object.create(null);
  private readonly relations = new Map<Internal, Record<string, Internal>>();
  private readonly arguments: Arguments;

  /** `whole` is the database's `schema` option, where that is in view. */
  constructor(
    private readonly session: DrizzleSession,
    private readonly lowering: Lowering,
    private readonly whole: Value,
  ) {
    this.arguments = new Arguments(session, lowering);
  }

  /** Gives Drizzle's options, and the type of a row. */
  lower(table: Internal, options: Value, key?: string): { options: Internal; row: Type } {
    this.add(table, key);
    const lowered: Record<string, Internal> = Object.create(null);
    const nested: [string, Type][] = [];
    for (const [name, value] of this.entries(options)) {
      if (name === 'with') lowered.with = this.lowerWith(table, value, nested);
      else
        lowered[name] = this.arguments.as(
          /^(?:limit|offset)$/.test(name) ? 'number' : 'structure',
          this.watched(value),
        );
    }
    return { options: { ...lowered }, row: this.rowType(table, lowered, nested) };
  }

  private lowerWith(table: Internal, given: Value, nested: [string, Type][]): object {
    const entries = this.entries(given).map(([name, value]) => {
      const relation = own(this.relationsOf(table), name);
      const isOptions =
        value instanceof ObjectValue ||
        (value instanceof Unknown && categoriesOf(value.type).some((kind) => kind !== 'boolean'));
      if (!isOptions && !this.lowering.flag(value)) return [name, false];
      if (!relation)
        throw new Error(`The schema that drizzle() is given has no relation "${name}" here.`);
      const target = relation.referencedTable;
      // Without fields of its own, a relation takes those of the one that points back.
      if (!relation.config?.fields) this.relationsOf(target);
      const { options, row } = this.lower(target, isOptions ? value : undefined);
      const isOne = isA(this.session.drizzle, relation, 'One');
      nested.push([name, isOne ? unionOf([row, NULL]) : { kind: 'list', of: row }]);
      return [name, isOptions ? options : true];
    });
    return Object.fromEntries(entries);
  }

  private entries(options: Value): [string, Value][] {
    return this.arguments.entries(this.watched(options), 'An option');
  }

  /** Drizzle reads the options only when the query is awaited. */
  private watched(value: Value): Value {
    const { evaluator, trace } = this.lowering;
    if (!(value instanceof ObjectValue || Array.isArray(value))) return value;
    const earlier = evaluator.changes.copies.get(value);
    evaluator.changes.copies.set(value, (node) => {
      earlier?.(node);
      trace.gaps.push({ node, message: 'The options are changed before the query runs.' });
    });
    return value;
  }

  private add(table: Internal, key?: string): void {
    if (Object.values(this.schema).includes(table)) return;
    this.schema[key ?? `table ${Object.keys(this.schema).length}`] = table;
  }

  private relationsOf(table: Internal): Record<string, Internal> {
    const { drizzle, application, evaluator } = this.session;
    const known = this.relations.get(table);
    if (known) return known;
    this.add(table);
    const relations = {};
    for (const origin of application?.relationsOf(idOf(drizzle, table) ?? '') ?? []) {
      const declared = valueAt(evaluator, origin);
      if (declared instanceof Unknown) this.lowering.gap(declared, 'A relation');
      if (!(declared instanceof Handle) || declared.real?.table !== table) continue;
      if (!this.isInSchema(declared, origin)) continue;
      this.lowering.trace.include(declared.trace);
      Object.assign(relations, relationsIn(drizzle, declared.real));
    }
    this.relations.set(table, relations);
    this.schema[`relations ${this.relations.size}`] = drizzle.orm.relations(table, () => relations);
    return relations;
  }

  private isInSchema(declared: Handle, { name, path }: Origin): boolean {
    const { whole } = this;
    const { evaluator, node } = this.lowering;
    const isOpen =
      whole === undefined ||
      whole instanceof Unknown ||
      (whole instanceof ObjectValue && whole.spreads.length > 0);
    if (isOpen || evaluator.member(whole, path.at(-1) ?? name, node) === declared) return true;
    return entriesOf(evaluator, whole, node)?.some(([, value]) => value === declared) ?? true;
  }

  private rowType(
    table: Internal,
    options: Record<string, Internal>,
    nested: [string, Type][],
  ): Type {
    const { drizzle, rowEntities } = this.session;
    const { fields } = selectedType(drizzle, fieldsOf(drizzle, table) ?? {});
    const chosen = Object.entries(options.columns ?? {});
    const listed = chosen.filter(([, isOn]) => isOn).map(([key]) => key);
    const isKept = (key: string): boolean =>
      !options.columns ||
      (listed.length || !chosen.length ? listed.includes(key) : options.columns[key] === undefined);
    const row = recordOf([...[...(fields ?? [])].filter(([key]) => isKept(key)), ...nested]);
    // The keys of `extras` may come from a callback.
    const type = options.extras ? { ...row, keys: undefined } : row;
    rowEntities.set(type, this.session.entityOfTable(table));
    return type;
  }
}
