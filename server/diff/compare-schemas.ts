import { difference } from 'es-toolkit';
import { describeIndex } from '../formats/ddl';
import type { Change, ComparedApp, SchemaChange, Sides } from '../model/changes';
import type { Column, Definition, ForeignKey, Index, Schema, Table } from '../model/schema';
import type { Span } from '../model/source';
import { capitalize, count } from '../model/wording';
import { pairUp } from './pair-up';

/** One kind of a table's parts. Two are the same part if they have the same name or the same description. */
interface Kind<Part extends { readonly name: string }> {
  readonly subject: SchemaChange['subject'];
  partsOf(table: Table): readonly Part[];
  nounOf(part: Part): string;
  describe(part: Part): string;
  /** For a change that two whole descriptions would bury. */
  describeChange?(sides: Sides<Part>): string | undefined;
  spanOf(part: Part): Span | undefined;
}

const COLUMNS: Kind<Column> = {
  subject: 'column',
  partsOf: ({ columns }) => columns,
  nounOf: () => 'column',
  describe: (column) =>
    words(
      column.enum ? `enum (${column.enum.values.join(', ')})` : column.sqlType,
      !column.nullable && 'NOT NULL',
      column.default !== undefined && `DEFAULT ${column.default}`,
      column.computed !== undefined && `AS (${column.computed})`,
    ),
  describeChange({ before, after }) {
    if (
      !before.enum ||
      !after.enum ||
      before.nullable !== after.nullable ||
      before.default !== after.default
    )
      return undefined;
    const phrase = (verb: string, values: string[]): string[] =>
      values.length ? [`${verb} ${values.map((value) => `"${value}"`).join(', ')}`] : [];
    const phrases = [
      ...phrase('gains', difference(after.enum.values, before.enum.values)),
      ...phrase('loses', difference(before.enum.values, after.enum.values)),
    ];
    return phrases.join(', and ') || 'has its values in another order';
  },
  spanOf: ({ migration, span }) => span ?? migration,
};

const INDEXES: Kind<Index> = {
  subject: 'index',
  partsOf: ({ indexes }) => indexes,
  nounOf: ({ kind }) => kind.replace('-', ' '),
  describe: (index) => describeIndex({ ...index, unique: index.unique && index.kind === 'index' }),
  spanOf: ({ migration }) => migration,
};

const FOREIGN_KEYS: Kind<ForeignKey> = {
  subject: 'foreign-key',
  partsOf: ({ foreignKeys }) => foreignKeys,
  nounOf: () => 'foreign key',
  describe: ({ columns, table, references, onDelete = 'NO ACTION' }) =>
    words(
      `(${columns.join(', ')}) to ${table} (${references.join(', ')})`,
      onDelete !== 'NO ACTION' && `ON DELETE ${onDelete}`,
    ),
  spanOf: ({ migration }) => migration,
};

const CONSTRAINTS: Kind<Table['constraints'][number]> = {
  subject: 'constraint',
  partsOf: ({ constraints }) => constraints,
  nounOf: ({ kind }) => `${kind} constraint`,
  describe: ({ expression }) => squeezed(expression),
  spanOf: ({ migration }) => migration,
};

/** Pairs applications by id, and those that have moved by the tables that they share. */
export function pairApps({ before, after }: Sides<readonly Schema[]>): ComparedApp[] {
  const left = new Set(before.filter(({ id }) => !after.some((other) => other.id === id)));
  const emptied = (schema: Schema): Schema => ({
    ...schema,
    tables: [],
    entities: [],
    definitions: [],
  });
  const pairs = after.map((schema) => {
    const ids = new Set(schema.tables.map(({ id }) => id));
    const earlier =
      before.find(({ id }) => id === schema.id) ??
      [...left].find(
        ({ tables }) => tables.filter(({ id }) => ids.has(id)).length * 2 >= tables.length,
      );
    if (earlier) left.delete(earlier);
    return { before: earlier ?? emptied(schema), after: schema };
  });
  return [...pairs, ...[...left].map((schema) => ({ before: schema, after: emptied(schema) }))];
}

export function compareSchemas(app: ComparedApp): SchemaChange[] {
  const tables = pairUp({ before: app.before.tables, after: app.after.tables }, ({ id }) => id);
  const definitions = pairUp(
    { before: app.before.definitions ?? [], after: app.after.definitions ?? [] },
    ({ sql }) => squeezed(sql),
    ({ kind, name }) => `${kind} ${name}`,
  );
  return [...tables.flatMap(compareTables), ...definitions.flatMap(compareDefinitions)].map(
    (change) => ({ ...change, schemaId: app.after.id }),
  );
}

type Difference = Omit<SchemaChange, 'schemaId'>;

function compareTables({ before, after }: Partial<Sides<Table>>): Difference[] {
  const table = (after ?? before) as Table;
  const { id, kind, columns } = table;
  const whole = (change: Change, what: string): Difference => ({
    change,
    subject: 'table',
    table: id,
    name: id,
    message: `${kind === 'view' ? 'View' : 'Table'} "${id}" ${what}.`,
    span: after?.span ?? after?.migration,
  });
  if (!before) return [whole('added', `is added, with ${count(columns.length, 'column')}`)];
  if (!after) return [whole('removed', 'is removed')];
  const sides = { before, after };
  return [
    ...(squeezed(before.view?.sql) === squeezed(after.view?.sql)
      ? []
      : [whole('changed', 'has another query')]),
    ...(before.partitioning?.key === after.partitioning?.key
      ? []
      : [whole('changed', `is partitioned by ${after.partitioning?.key ?? 'nothing'} now`)]),
    ...compareParts(sides, COLUMNS),
    ...compareParts(sides, INDEXES),
    ...compareParts(sides, FOREIGN_KEYS),
    ...compareParts(sides, CONSTRAINTS),
  ];
}

function compareParts<Part extends { readonly name: string; readonly onlyInMigration?: boolean }>(
  tables: Sides<Table>,
  kind: Kind<Part>,
): Difference[] {
  const { subject, partsOf, nounOf, describe, spanOf } = kind;
  const parts = { before: partsOf(tables.before), after: partsOf(tables.after) };
  const byName = ({ name }: Part): string => name;
  // A library makes up the names of all but columns, and changes them with the table's.
  const byEffect = (part: Part): string => nounOf(part) + describe(part);
  const both = (part: Part): string => byName(part) + byEffect(part);
  const keys = subject === 'column' ? [byName] : [both, byEffect, byName];
  return pairUp(parts, ...keys).flatMap(({ before, after }): Difference[] => {
    const part = (after ?? before) as Part;
    const said = (change: Change, what: string): Difference[] => [
      {
        change,
        subject,
        table: tables.after.id,
        name: part.name,
        message: `${capitalize(nounOf(part))} "${part.name}" of "${tables.after.id}" ${what}.`,
        span: (after && spanOf(after)) ?? tables.after.span,
      },
    ];
    if (!before) return said('added', `is added: ${describe(part)}`);
    if (!after) return said('removed', `is removed: ${describe(part)}`);
    if (describe(before) !== describe(after))
      return said(
        'changed',
        kind.describeChange?.({ before, after }) ??
          `changes from ${describe(before)} to ${describe(after)}`,
      );
    if (after.onlyInMigration && !before.onlyInMigration)
      return said('changed', 'is no longer declared, and no migration drops it');
    return [];
  });
}

function compareDefinitions({ before, after }: Partial<Sides<Definition>>): Difference[] {
  if (before && after && squeezed(before.sql) === squeezed(after.sql)) return [];
  const { kind, name, uses } = (after ?? before) as Definition;
  const change = !before ? 'added' : after ? 'changed' : 'removed';
  const message = `${capitalize(kind)} "${name}" is ${change}.`;
  const table = uses[0] ?? name;
  return [{ change, subject: 'definition', table, name, message, span: after?.migration }];
}

function words(...parts: (string | false)[]): string {
  return parts.filter(Boolean).join(' ');
}

function squeezed(sql = ''): string {
  return sql.replace(/\s+/g, ' ').trim();
}
