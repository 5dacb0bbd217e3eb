import { deparseSync } from 'pgsql-deparser';
import { own } from '../../../evaluator/values/values';
import { tableId, type Column, type Index, type Table } from '../../../model/schema';
import type { Problem } from '../../../model/source';
import { messageOf } from '../../../model/wording';
import type { Node } from '../../../sql/parse';
import { quoteIdentifier, quoteQualified } from '../../../sql/quote';
import { findNodes, nameParts, type NodeOf } from '../../../sql/tree';
import type { Catalog } from './catalog';
import { lastName, type IndexDraft, type TableDraft } from './table-draft';

/** The parser's names for types, where the catalog of a server has others. */
const TYPE_NAMES: Readonly<Record<string, string>> = {
  int2: 'smallint',
  int4: 'integer',
  int8: 'bigint',
  smallserial: 'smallint',
  serial: 'integer',
  serial2: 'smallint',
  serial4: 'integer',
  serial8: 'bigint',
  bigserial: 'bigint',
  float4: 'real',
  float8: 'double precision',
  bool: 'boolean',
  varchar: 'character varying',
  bpchar: 'character',
  varbit: 'bit varying',
  time: 'time without time zone',
  timetz: 'time with time zone',
  timestamp: 'timestamp without time zone',
  timestamptz: 'timestamp with time zone',
};

const ACTIONS: Readonly<Record<string, string>> = {
  r: 'RESTRICT',
  c: 'CASCADE',
  n: 'SET NULL',
  d: 'SET DEFAULT',
};

/** A table with an expression that cannot be printed again is left out, and added to `problems`. */
export function describeTables(catalog: Catalog, problems: Problem[]): Table[] {
  const tables = [...catalog.tables.values()].flatMap((table) => {
    try {
      return describeTable(table, catalog);
    } catch (error) {
      const message = `"${table.name}" is left out of the schema: ${messageOf(error)}.`;
      problems.push({ message, span: table.span, kind: 'unresolved' });
      return [];
    }
  });
  return tables.sort((left, right) => left.id.localeCompare(right.id));
}

function describeTable(table: TableDraft, catalog: Catalog): Table {
  const { schema, name, span, view } = table;
  const primaryKey = table.primaryKey();
  const actionOf = (code = ''): string => own(ACTIONS, code) ?? 'NO ACTION';
  return {
    id: tableId(schema, name),
    name,
    schema: schema ?? null,
    kind: view ? 'view' : 'table',
    columns: table.columns.map((column) => ({
      name: column.name,
      ...describeType(column.type, catalog),
      nullable: column.nullable,
      primary: primaryKey.includes(column),
      default: column.default && sqlOf(column.default),
      computed: column.computed && sqlOf(column.computed),
      virtual: column.virtual,
      generated: column.generated,
      span: column.span,
    })),
    foreignKeys: table.foreignKeys.map((key) => ({
      name: key.name,
      columns: key.columns.map((column) => column.name),
      table: tableId(key.target.schema, key.target.name),
      references: key.references.map((column) => column.name),
      onDelete: actionOf(key.definition.fk_del_action),
      onUpdate: actionOf(key.definition.fk_upd_action),
    })),
    indexes: table.indexes.map(describeIndex),
    constraints: table.checks.map((check) => ({
      kind: 'check',
      name: check.name,
      expression: sqlOf(check.expression),
    })),
    view: view && { sql: sqlOf(view.query), materialized: view.materialized },
    span,
  };
}

function describeType(
  written: NodeOf<'TypeName'>,
  catalog: Catalog,
): Pick<Column, 'type' | 'sqlType' | 'array' | 'length' | 'enum'> {
  const {
    names,
    typmods = [],
    arrayBounds,
  } = catalog.domains.get(lastName(written.names)) ?? written;
  const [name = 'unknown', schema] = nameParts(names).reverse();
  const array = (written.arrayBounds ?? arrayBounds) !== undefined;
  const brackets = array ? '[]' : '';
  const values = catalog.enums.get(name);
  if (values) {
    const sqlType = quoteQualified(schema ?? 'public', name) + brackets;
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

function describeIndex({ name, kind, unique, keys, method, where }: IndexDraft): Index {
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
  };
}

function keySql({
  name = '',
  expr,
  opclass,
  ordering,
  nulls_ordering,
}: NodeOf<'IndexElem'>): string {
  return [
    expr ? `(${sqlOf(expr)})` : quoteIdentifier(name),
    lastName(opclass),
    ordering === 'SORTBY_DESC' && 'DESC',
    nulls_ordering === 'SORTBY_NULLS_FIRST' && 'NULLS FIRST',
    nulls_ordering === 'SORTBY_NULLS_LAST' && 'NULLS LAST',
  ]
    .filter(Boolean)
    .join(' ');
}

function sqlOf(node: Node): string {
  return deparseSync(node as Parameters<typeof deparseSync>[0], { pretty: false });
}
