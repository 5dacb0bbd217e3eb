import { own } from '../../evaluator/values/values';
import {
  UNKNOWN_TYPE,
  type Column,
  type Index,
  type Partitioning,
  type Table,
} from '../../model/schema';
import type { Problem } from '../../model/source';
import { messageOf } from '../../model/wording';
import type { Node } from '../../sql/parse';
import { quoteIdentifier, quoteQualified } from '../../sql/quote';
import { findNodes, nameParts, type NodeOf } from '../../sql/tree';
import { TYPE_NAMES } from '../../sql/type-names';
import type { Catalog } from './catalog';
import { sqlOf } from './sql-of';
import { lastName, type ColumnDraft, type IndexDraft, type TableDraft } from './table-draft';

const ACTIONS: Readonly<Record<string, string>> = {
  r: 'RESTRICT',
  c: 'CASCADE',
  n: 'SET NULL',
  d: 'SET DEFAULT',
};

/** A table with an expression that cannot be printed again is left out, and added to `problems`. */
export function describeTables(
  drafts: readonly TableDraft[],
  catalog: Catalog,
  problems: Problem[],
): Table[] {
  const tables = drafts.flatMap((table) => {
    try {
      return describeTable(table, catalog);
    } catch (error) {
      const message = `"${table.name}" is left out of the schema: ${messageOf(error)}.`;
      problems.push({ message, span: table.origin.span, kind: 'unresolved' });
      return [];
    }
  });
  return tables.sort((left, right) => left.id.localeCompare(right.id));
}

export function describeTable(table: TableDraft, catalog: Catalog): Table {
  const { id, schema, name, origin, view, doubt } = table;
  const primaryKey = table.primaryKey();
  const actionOf = (code = ''): string => own(ACTIONS, code) ?? 'NO ACTION';
  return {
    id,
    name,
    schema: schema ?? null,
    kind: view ? 'view' : 'table',
    columns: table.columns.map((column) => ({
      ...describeColumn(column, catalog),
      primary: primaryKey.includes(column),
    })),
    foreignKeys: table.foreignKeys.map((key) => ({
      name: key.name,
      columns: key.columns.map((column) => column.name),
      table: key.target.id,
      references: key.references.map((column) => column.name),
      onDelete: actionOf(key.definition.fk_del_action),
      onUpdate: actionOf(key.definition.fk_upd_action),
      migration: key.origin.span,
    })),
    indexes: table.indexes.map(describeIndex),
    constraints: table.checks.map(({ name, expression, origin }) => ({
      kind: 'Constraint' in expression ? 'exclude' : 'check',
      name,
      expression: sqlOf(expression).replace(/^EXCLUDE /, ''),
      migration: origin.span,
    })),
    view: view && { sql: sqlOf(view.query), materialized: view.materialized },
    partitioning: describePartitioning(table, catalog),
    doubt,
    span: origin.span,
    migration: origin.span,
  };
}

function describeColumn(column: ColumnDraft, catalog: Catalog): Omit<Column, 'primary'> {
  // A value that is computed when the migration runs stands as a parameter.
  const isKnown = findNodes(column.default, 'ParamRef').length === 0;
  return {
    name: column.name,
    ...describeType(column.type, catalog),
    nullable: column.nullable,
    default: isKnown ? column.default && sqlOf(column.default) : undefined,
    computed: column.computed && sqlOf(column.computed),
    virtual: column.virtual,
    generated: column.generated,
    span: column.origin?.span,
    migration: column.origin?.span,
  };
}

function describePartitioning(table: TableDraft, catalog: Catalog): Partitioning | undefined {
  if (!table.partitionKey) return undefined;
  const { strategy = '', partParams } = table.partitionKey;
  const keys = findNodes(partParams, 'PartitionElem').map(keySql);
  const partitions = [...catalog.tables.values()].flatMap((child) =>
    child.partitionOf?.parent === table
      ? {
          name: child.name,
          schema: child.schema ?? null,
          bound: boundSql(child.partitionOf.bound),
          partitioning: describePartitioning(child, catalog),
        }
      : [],
  );
  return { key: `${strategy.replace(/.*_/, '')} (${keys.join(', ')})`, partitions };
}

function boundSql(bound: NodeOf<'PartitionBoundSpec'>): string {
  const { is_default: isDefault, listdatums, lowerdatums, upperdatums, modulus } = bound;
  const list = (values: readonly Node[] = []): string => `(${values.map(sqlOf).join(', ')})`;
  if (isDefault) return 'DEFAULT';
  if (listdatums) return `FOR VALUES IN ${list(listdatums)}`;
  if (modulus) return `FOR VALUES WITH (MODULUS ${modulus}, REMAINDER ${bound.remainder ?? 0})`;
  return `FOR VALUES FROM ${list(lowerdatums)} TO ${list(upperdatums)}`;
}

export function describeType(
  written: NodeOf<'TypeName'>,
  catalog: Catalog,
): Pick<Column, 'type' | 'sqlType' | 'array' | 'length' | 'enum'> {
  const {
    names,
    typmods = [],
    arrayBounds,
  } = catalog.definitions.domainBase(lastName(written.names)) ?? written;
  const [name = UNKNOWN_TYPE, schema] = nameParts(names).reverse();
  const array = (written.arrayBounds ?? arrayBounds) !== undefined;
  const brackets = array ? '[]' : '';
  const values = catalog.definitions.enumValues(name);
  if (values) {
    const sqlType =
      quoteQualified(schema ?? catalog.definitions.find('type', name)?.schema ?? 'public', name) +
      brackets;
    return { type: 'enum', sqlType, array, enum: { name, values } };
  }
  const type = own(TYPE_NAMES, name) ?? name;
  // An interval's modifier is a mask of its fields.
  const modifiers = name === 'interval' ? [] : typmods.map(sqlOf);
  if (name === 'numeric' && modifiers.length === 1) modifiers.push('0');
  const size = modifiers.length ? `(${modifiers.join()})` : '';
  const sqlType = type.replace(/(?= with(?:out)? time)|$/, size) + brackets;
  const [length] = /^(?:character|bit)/.test(type) ? findNodes(typmods, 'A_Const') : [];
  return { type, sqlType, array, length: length?.ival?.ival };
}

function describeIndex(index: IndexDraft): Index {
  const { name, kind, unique, keys, included, method, where, origin } = index;
  const expressions = keys.map(keySql);
  const isPlain = keys.every((key, at) => expressions[at] === quoteIdentifier(key.name ?? ''));
  return {
    name,
    kind,
    unique,
    columns: keys.map((key) => key.name ?? (key.expr ? sqlOf(key.expr) : '')),
    expressions: isPlain ? undefined : expressions,
    method: method === 'btree' ? undefined : method,
    where: where && sqlOf(where),
    included: included?.length ? included.map((key) => key.name ?? '') : undefined,
    migration: origin.span,
  };
}

function keySql({
  name = '',
  expr,
  collation,
  opclass,
  ordering,
  nulls_ordering,
}: NodeOf<'IndexElem'>): string {
  return [
    expr ? `(${sqlOf(expr)})` : quoteIdentifier(name),
    collation && `COLLATE ${quoteIdentifier(lastName(collation))}`,
    lastName(opclass),
    ordering === 'SORTBY_DESC' && 'DESC',
    nulls_ordering === 'SORTBY_NULLS_FIRST' && 'NULLS FIRST',
    nulls_ordering === 'SORTBY_NULLS_LAST' && 'NULLS LAST',
  ]
    .filter(Boolean)
    .join(' ');
}
