import {
  tableId,
  UNKNOWN_TYPE,
  type Column,
  type ForeignKey,
  type Index,
  type Table,
} from '../../../model/schema';
import { quoteIdentifier } from '../../../sql/quote';
import type { Internal } from '../library';
import { fieldAt, fieldsOf, idOf, isA, relationNameOf } from '../queries/internals';
import { describeColumn } from './describe-column';
import type { Writer } from './writer';

type Parts = Pick<Table, 'foreignKeys' | 'indexes' | 'constraints'>;

/** A table or a view with its columns. Unlike its other parts, those take no callback. */
export function describeTable(writer: Writer, real: Internal): Table {
  const { drizzle } = writer;
  const { name = '', schema = null } = relationNameOf(drizzle, real) ?? {};
  const fields = fieldsOf(drizzle, real) ?? {};
  const isView = isA(drizzle, real, 'View');
  const { query, isExisting } = isView ? real[drizzle.orm.ViewBaseConfig] : ({} as Internal);
  return {
    id: tableId(schema, name),
    name,
    schema,
    kind: isView ? 'view' : 'table',
    columns: Object.keys(fields).flatMap((property) => {
      const field = fieldAt(fields, property);
      const column = isView ? describeField(writer, field) : describeColumn(writer, field);
      return column ? { ...column, property } : [];
    }),
    foreignKeys: [],
    indexes: [],
    constraints: [],
    view: isView
      ? { sql: writer.query(query) ?? '', materialized: drizzle.core.isPgMaterializedView?.(real) }
      : undefined,
    unmanaged: isExisting || undefined,
  };
}

function describeField(writer: Writer, field: Internal): Column | undefined {
  const plain = { nullable: true, primary: false, array: false };
  if (!isA(writer.drizzle, field, 'Column'))
    return (
      field?.fieldAlias && { ...plain, name: field.fieldAlias, type: UNKNOWN_TYPE, sqlType: 'text' }
    );
  const { name, type, sqlType, array, enum: labels } = describeColumn(writer, field);
  return { ...plain, name, type, sqlType, array, enum: labels };
}

/** The keys, indexes and checks that drizzle-kit would create, under the names that it gives them. */
export function describeParts(
  writer: Writer,
  real: Internal,
): Omit<Parts, 'foreignKeys'> & {
  /** Each evaluates a callback of its own. */
  readonly foreignKeys: (() => ForeignKey)[];
} {
  const config = writer.drizzle.core.getTableConfig(real);
  const namesOf = (columns: Internal[]): string[] => columns.map((each) => writer.nameOf(each));
  const key = (kind: Index['kind'], name: string, columns: Internal[]): Index => ({
    name,
    kind,
    columns: namesOf(columns),
    unique: true,
  });
  const columns: Internal[] = config.columns;
  const primary = columns.filter((column) => column.primary);
  return {
    foreignKeys: config.foreignKeys.map(
      (each: Internal) => (): ForeignKey => describeForeignKey(writer, config.name, each),
    ),
    indexes: [
      ...(primary.length ? [key('primary-key', `${config.name}_pkey`, primary)] : []),
      ...config.primaryKeys.map(({ name, columns: own }: Internal) =>
        key('primary-key', name ?? [config.name, ...namesOf(own), 'pk'].join('_'), own),
      ),
      ...columns
        .filter(({ isUnique }) => isUnique)
        .map((column) => key('unique-constraint', column.uniqueName, [column])),
      ...config.uniqueConstraints.map((each: Internal) =>
        key('unique-constraint', each.name, each.columns),
      ),
      ...config.indexes.map((each: Internal) => describeIndex(writer, config.name, each.config)),
    ],
    constraints: config.checks.flatMap(({ name, value }: Internal) => {
      const expression = writer.expression(value);
      return expression ? { kind: 'check', name, expression } : [];
    }),
  };
}

function describeForeignKey(writer: Writer, table: string, key: Internal): ForeignKey {
  const { name, columns, foreignTable, foreignColumns } = key.reference();
  const [own = [], references = []] = [columns, foreignColumns].map((list: Internal[]) =>
    list.map((column) => writer.nameOf(column)),
  );
  const target = relationNameOf(writer.drizzle, foreignTable)?.name;
  if (!target) throw new Error('A foreign key refers to something that is no column of a table.');
  return {
    name: name ?? [table, ...own, target, ...references, 'fk'].join('_'),
    columns: own,
    table: idOf(writer.drizzle, foreignTable) ?? target,
    references,
    onDelete: (key.onDelete ?? 'no action').toUpperCase(),
    onUpdate: (key.onUpdate ?? 'no action').toUpperCase(),
  };
}

function describeIndex(writer: Writer, table: string, config: Internal): Index {
  const { unique, method = 'btree' } = config;
  const keys: Internal[] = config.columns;
  const columns = keys.map((key) =>
    writer.isSql(key) ? (writer.expression(key) ?? '') : writer.nameOf(key),
  );
  const name: string = config.name ?? [table, ...columns, 'index'].join('_');
  const where = writer.expression(config.where);
  if (columns.includes('') || (config.where && !where))
    return { name, kind: 'index', columns: [], unique };
  const expressions = columns.map((column, at) =>
    writer.isSql(keys[at]) ? column : quoteIdentifier(column) + optionsOf(keys[at].indexConfig),
  );
  const isPlain = columns.every((column, at) => expressions[at] === quoteIdentifier(column));
  return {
    name,
    kind: 'index',
    // A column in a template is still that column, whatever follows it.
    columns: columns.map((column) => /^"([^"]+)"(?: [\w ]+)?$/.exec(column)?.[1] ?? column),
    expressions: isPlain ? undefined : expressions,
    unique,
    method: method === 'btree' ? undefined : method,
    where,
  };
}

/** drizzle-kit writes an operator class in place of the direction, and NULLS LAST unless told otherwise. */
function optionsOf({ order = 'asc', nulls = 'last', opClass }: Internal = {}): string {
  if (opClass) return ` ${opClass}`;
  if (order === 'asc' && nulls === 'last') return '';
  return `${order === 'desc' ? ' DESC' : ''} NULLS ${nulls.toUpperCase()}`;
}
