import { isSameIndex, isSameKey, pairTables, partitionNames } from '../../migrations/merge';
import { typeSignature } from '../../model/type-signature';
import { UNKNOWN_TYPE, type Column, type Table } from '../../model/schema';
import type { Span } from '../../model/source';
import { storedName } from '../../sql/stored-name';
import type { CheckedApp } from '../checked-project';
import type { Report, Rule } from '../rule';
import { doubtNote } from '../support/wording';

export const missingMigration: Rule = {
  id: 'missing-migration',
  severity: 'warning',
  summary: 'An entity declares a table, column, type, key or index that no migration makes.',
  *check(project) {
    for (const app of project.apps) yield* checkApp(app);
  },
};

interface Difference {
  readonly message: string;
  readonly column?: string;
  readonly mild?: boolean;
}

function* checkApp(app: CheckedApp): Generator<Report> {
  if (!app.migrations) return;
  const { replayed, declared, synchronizes } = app.migrations;
  const twins = pairTables(declared, replayed);
  // Migrations that make few of the entities' tables are not what builds this database.
  if (synchronizes || !replayed.startsEmpty || twins.size * 2 < declared.length) return;
  const partitions = new Set(replayed.tables.flatMap(partitionNames));
  for (const table of declared.filter(
    ({ unmanaged, name }) => !unmanaged && !partitions.has(name),
  )) {
    const made = twins.get(table);
    const doubt = made ? made.doubt : replayed.doubt;
    const differences: Iterable<Difference> = made
      ? compare(table, made)
      : [
          {
            message: `No migration creates the ${table.view ? 'view' : 'table'} "${table.id}", so every query on it fails.`,
          },
        ];
    for (const { message, column, mild } of differences) {
      const span = placeOf(table, column, app);
      if (!span) continue;
      yield doubt
        ? { message: `${message} ${doubtNote(doubt, 'do so')}`, span, mild: true }
        : { message, span, mild };
    }
  }
}

function* compare(table: Table, made: Table): Generator<Difference> {
  if (table.view ?? made.view) return;
  const madeColumn = (name: string): Column | undefined =>
    made.columns.find((column) => column.name === storedName(name));
  for (const column of table.columns) {
    const difference = compareColumn(column, madeColumn(column.name), table);
    if (difference) yield { ...difference, column: column.name };
  }
  for (const index of table.indexes.filter(({ columns }) => columns.every(madeColumn))) {
    const { name, kind, columns, unique, handWritten } = index;
    if (made.indexes.some((other) => other.name === storedName(name) || isSameIndex(index, other)))
      continue;
    const noun = kind === 'primary-key' ? 'primary key' : unique ? 'unique index' : 'index';
    const keys = columns.length ? ` on (${columns.join(', ')})` : ` "${name}"`;
    // One made by hand may be outside the migrations, and a one-to-one's is only implied.
    yield {
      message: `No migration gives "${table.id}" the ${noun}${keys}.`,
      column: columns.length === 1 ? columns[0] : undefined,
      mild: handWritten || (unique && kind !== 'primary-key' && isForeignKey(table, columns)),
    };
  }
  for (const key of table.foreignKeys.filter(({ columns }) => columns.every(madeColumn))) {
    if (made.foreignKeys.some((other) => isSameKey(key, other))) continue;
    yield {
      message: `No migration gives "${table.id}" the foreign key (${key.columns.join(', ')}) to "${key.table}".`,
      column: key.columns[0],
    };
  }
}

function compareColumn(
  column: Column,
  made: Column | undefined,
  table: Table,
): Difference | undefined {
  const name = `"${table.id}"."${column.name}"`;
  if (!made)
    return { message: `No migration adds the column ${name}, so a query that uses it fails.` };
  if (made.type === UNKNOWN_TYPE || column.type === UNKNOWN_TYPE) return undefined;
  if (column.enum && made.enum) {
    const lacking = column.enum.values.filter((value) => !made.enum?.values.includes(value));
    if (lacking.length)
      return {
        message: `No migration adds ${lacking.map((value) => `'${value}'`).join(', ')} to the enum of ${name}.`,
      };
  } else if (typeSignature(column) !== typeSignature(made)) {
    // A column that takes any text holds all that the entity may write.
    const holdsAll =
      /^(?:text|citext|character varying)$/.test(made.type) &&
      !made.length &&
      made.array === column.array &&
      /^(?:text|char|enum)/.test(column.type);
    return {
      message: `${name} is ${column.sqlType} in the entity, and the migrations leave it ${made.sqlType}.`,
      mild: holdsAll || isSpelledOutBy(made, column),
    };
  }
  if (column.nullable === made.nullable) return undefined;
  return column.nullable
    ? {
        message: `${name} is nullable in the entity, and the migrations leave it NOT NULL.`,
        // A relation is nullable unless it says otherwise.
        mild: made.default !== undefined || isForeignKey(table, [column.name]),
      }
    : {
        message: `${name} is NOT NULL in the entity, and the migrations leave it nullable.`,
        mild: true,
      };
}

function isForeignKey({ foreignKeys }: Table, columns: readonly string[]): boolean {
  return foreignKeys.some((key) => key.columns.join() === columns.join());
}

/** The types that an entity gives where it says little, each with those that migrations by hand use for it. */
const FAMILIES: Readonly<Record<string, RegExp>> = {
  'character varying': /^(?:char|text|citext|uuid|enum)/,
  integer: /^(?:smallint|bigint|numeric)/,
  numeric: /^(?:numeric|smallint|integer|bigint)/,
  'timestamp without time zone': /^(?:timestamp|date)/,
};

function isSpelledOutBy(made: Column, { type, sqlType, array }: Column): boolean {
  return !sqlType.includes('(') && made.array === array && FAMILIES[type]?.test(made.type) === true;
}

/** The property that maps the column, else the entity, else the relation that a junction table serves. */
function placeOf(
  table: Table,
  column: string | undefined,
  { schema }: CheckedApp,
): Span | undefined {
  const owners = schema.entities.filter((entity) => entity.table === table.id);
  const relations = (owners.length ? owners : schema.entities)
    .flatMap((entity) => entity.relations)
    .filter(({ owner }) => owner);
  return (
    owners.flatMap(({ fields }) => fields).find((field) => field.column === column)?.span ??
    relations.find(({ link }) =>
      link?.kind === 'junction'
        ? link.near.table === table.id
        : owners.length && link?.key.columns[0] === column,
    )?.span ??
    table.span ??
    owners[0]?.span
  );
}
