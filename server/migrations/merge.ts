import {
  UNKNOWN_TYPE,
  type Definition,
  type ForeignKey,
  type Index,
  type Migrated,
  type Schema,
  type Table,
} from '../model/schema';
import type { Problem } from '../model/source';
import { storedName } from '../sql/stored-name';
import type { Replayed } from './migration';

export interface Merged extends Pick<Schema, 'tables' | 'definitions'> {
  readonly problems: readonly Problem[];
}

/**
 * The entities' tables with all that only the migrations make. Where both have a column the entity
 * speaks, since queries are written from it; where both have an index, the migration does.
 */
export function withMigrations(declared: readonly Table[], replayed: Replayed): Merged {
  const twins = pairTables(declared, replayed);
  const ids = new Map([...twins].map(([table, made]) => [made.id, table.id]));
  const unmapped = replayed.tables.filter(({ id }) => !ids.has(id));
  const [unknown, added] = [true, false].map((isInherited) =>
    unmapped.filter(({ id }) => replayed.inherited.has(id) === isInherited),
  ) as [Table[], Table[]];
  for (const { id } of added) ids.set(id, id);
  const relink = (table: Table): Table => ({
    ...table,
    foreignKeys: table.foreignKeys.flatMap((key) => {
      const target = ids.get(key.table);
      return target && key.references.length ? { ...key, table: target } : [];
    }),
  });

  const partitions = new Set(replayed.tables.flatMap(partitionNames));
  const tables = [
    ...declared.map((table) => {
      const made = twins.get(table);
      if (made) return mergeTable(table, relink(made));
      return replayed.doubt && !partitions.has(table.name)
        ? { ...table, doubt: replayed.doubt }
        : table;
    }),
    ...added.map((table) => ({ ...relink(table), onlyInMigration: true })),
  ];
  const enums = new Set(
    tables.flatMap(({ columns }) => columns.map((column) => column.enum?.name)),
  );
  const definitions = replayed.definitions
    .filter(({ kind, name }) => kind !== 'type' || !enums.has(name))
    .map((definition): Definition => ({
      ...definition,
      uses: definition.uses.flatMap((id) => ids.get(id) ?? []),
    }));
  return {
    tables,
    definitions: definitions.length ? definitions : undefined,
    problems: [
      ...replayed.problems,
      ...unknown.map(({ id, span }): Problem => ({
        message: `This change is left out of the schema: no earlier migration is known to create "${id}".`,
        span,
        kind: 'unresolved',
      })),
    ],
  };
}

/** The migrations' table for each entity's. Either may leave its schema to the search path. */
export function pairTables(declared: readonly Table[], { tables }: Replayed): Map<Table, Table> {
  const unpaired = new Map(tables.map((table) => [table.id, table]));
  const twins = new Map<Table, Table>();
  const pair = (idOf: (table: Table) => string | undefined): void => {
    for (const table of declared) {
      const made = !twins.has(table) && unpaired.get(idOf(table) ?? '');
      if (made && unpaired.delete(made.id)) twins.set(table, made);
    }
  };
  pair(({ id, name }) => id.slice(0, -name.length) + storedName(name));
  pair(({ name }) => storedName(name));
  pair(({ name, schema }) =>
    schema ? undefined : [...unpaired.values()].find((made) => made.name === name)?.id,
  );
  return twins;
}

export function partitionNames({ partitioning }: Pick<Table, 'partitioning'>): string[] {
  return (partitioning?.partitions ?? []).flatMap((part) => [part.name, ...partitionNames(part)]);
}

function mergeTable(declared: Table, made: Table): Table {
  const { partitioning, doubt, migration } = made;
  const offersAll = declared.columns.every((column) =>
    made.columns.some((other) => hasSameName(column, other)),
  );
  // The database has the migration's view, unless the entity is ahead of it.
  const view =
    declared.view && made.view && (offersAll || !declared.view.sql) ? made.view : declared.view;
  // A view's SQL gives its columns, and an entity on a view has nothing to add them to.
  const isView = declared.view ?? made.view;
  const typed = made.columns.filter(({ type }) => !isView && type !== UNKNOWN_TYPE);
  const columns = mergeParts(declared.columns, typed, [hasSameName], (column, { migration }) => ({
    ...column,
    migration,
  })).map((column) => (column.onlyInMigration ? { ...column, primary: false } : column));
  const names = new Set(columns.map(({ name }) => storedName(name)));
  const fits = (part: Index | ForeignKey): boolean =>
    part.columns.every(
      (name) => names.has(name) || !made.columns.some((column) => column.name === name),
    );
  return {
    ...declared,
    columns,
    indexes: mergeParts(
      declared.indexes,
      made.indexes.filter(fits),
      [hasSameName, isSameIndex],
      mergeIndex,
    ),
    foreignKeys: mergeParts(
      declared.foreignKeys,
      made.foreignKeys.filter(fits),
      [isSameKey, hasSameName],
      (key, { migration }) => ({ ...key, migration }),
    ),
    constraints: mergeParts(
      declared.constraints,
      made.constraints,
      [hasSameName],
      (check, { migration }) => ({ ...check, migration }),
    ),
    view,
    partitioning,
    doubt,
    migration,
  };
}

/** Pairs by each test in turn. What is left of the migrations' is added. */
function mergeParts<Part extends Migrated>(
  declared: readonly Part[],
  made: readonly Part[],
  tests: readonly ((declared: Part, made: Part) => boolean)[],
  merge: (declared: Part, made: Part) => Part,
): Part[] {
  const unpaired = new Set(made);
  const twins = new Map<Part, Part>();
  for (const test of tests) {
    for (const part of declared) {
      const twin =
        !twins.has(part) && made.find((other) => unpaired.has(other) && test(part, other));
      if (twin && unpaired.delete(twin)) twins.set(part, twin);
    }
  }
  return [
    ...declared.map((part) => {
      const twin = twins.get(part);
      return twin ? merge(part, twin) : part;
    }),
    ...[...unpaired].map((part) => ({ ...part, onlyInMigration: true })),
  ];
}

function mergeIndex(declared: Index, made: Index): Index {
  return { ...made, handWritten: declared.handWritten };
}

function hasSameName(declared: { name: string }, made: { name: string }): boolean {
  return storedName(declared.name) === made.name;
}

/** Predicates are compared without their quotes, brackets and spaces. */
export function isSameIndex(declared: Index, made: Index): boolean {
  // A name without quotes is kept in lower case.
  if (declared.handWritten && storedName(declared.name).toLowerCase() === made.name) return true;
  if (declared.kind === 'primary-key') return made.kind === 'primary-key';
  const signature = ({ columns, unique, method = 'btree', where = '' }: Index): string =>
    [columns.map(storedName), unique, method, where.replace(/[\s"()]/g, '')]
      .join(' ')
      .toLowerCase();
  return signature(declared) === signature(made);
}

export function isSameKey(declared: ForeignKey, made: ForeignKey): boolean {
  const signature = ({ columns, table }: ForeignKey): string =>
    [columns.map(storedName).sort(), storedName(table.replace(/^.*\./, ''))].join(' ');
  return signature(declared) === signature(made);
}
