import { unionBy } from 'es-toolkit';
import { createView, describeIndex, tableName } from '../formats/ddl';
import type { ComparedApp } from '../model/changes';
import type { Index, Schema, Table } from '../model/schema';
import type { Database } from '../postgres/database';
import { quoteIdentifier } from '../sql/quote';
import { isSameIndex } from './drift/indexes';

/** One schema with all that either side has, so that both are planned on the same rows. */
export function unionOf({ before, after }: ComparedApp): Schema {
  const tables = after.tables.map((table) => {
    const old = before.tables.find(({ id }) => id === table.id);
    if (!old) return table;
    const gone = old.indexes.filter((index) => !hasLike(table, index));
    // An index that has changed needs two names, and neither may be taken for a snapshot's own.
    const apart = (index: Index, others: readonly Index[], mark: string): Index =>
      others.some(({ name }) => name === index.name)
        ? { ...index, kind: 'index', name: `${mark} ${index.name}` }
        : index;
    return {
      ...table,
      columns: unionBy(table.columns, old.columns, ({ name }) => name),
      indexes: [
        ...table.indexes.map((index) => apart(index, gone, 'new')),
        ...gone.map((index) => apart({ ...index, kind: 'index' }, table.indexes, 'old')),
      ],
    };
  });
  return {
    ...after,
    tables: unionBy(tables, before.tables, ({ id }) => id),
    entities: unionBy(after.entities, before.entities, ({ name }) => name),
    definitions: unionBy(after.definitions ?? [], before.definitions ?? [], ({ name }) => name),
  };
}

/** The shared database as one side has it: each transaction first drops what only the other side has. */
export function asSeenBy(own: Schema, other: Schema, database: Database): Database {
  const steps = other.tables.flatMap((theirs) => {
    // A snapshot has a table without a schema in the first of its search path.
    const built =
      database.tables?.find(({ id }) => id === theirs.id) ??
      database.tables?.find(({ name }) => theirs.schema === null && name === theirs.name);
    const ours = own.tables.find(({ id }) => id === theirs.id);
    return built ? undoing(theirs, ours, built).map((sql) => ({ sql, table: theirs })) : [];
  });
  if (!steps.length) return database;
  const views = steps.flatMap(
    ({ table }) => own.tables.find(({ id }) => id === table.id)?.view ?? [],
  );
  return {
    ...database,
    get source() {
      return database.source;
    },
    tables: database.tables?.filter(
      ({ id }) =>
        own.tables.some((each) => each.id === id) || !other.tables.some((each) => each.id === id),
    ),
    include: async (statements, control) =>
      (await database.include?.([...statements, ...views.map(({ sql }) => sql)], control)) ?? [],
    transaction: (options, work) =>
      database.transaction({ ...options, access: 'scratch' }, async (session) => {
        for (const { sql } of steps) await session.query(sql);
        return work(session);
      }),
  };
}

function undoing(theirs: Table, ours: Table | undefined, built: Table): string[] {
  const name = tableName(built);
  const kind = built.view?.sql ? `${built.view.materialized ? 'MATERIALIZED ' : ''}VIEW` : 'TABLE';
  const drop = `DROP ${kind} IF EXISTS ${name} CASCADE`;
  if (!ours) return [drop];
  if (built.view && !built.view.materialized)
    return theirs.view?.sql === ours.view?.sql || ours.view?.sql === built.view.sql
      ? []
      : [drop, ...createView(ours)];
  const foreign = theirs.indexes.filter((index) => index.columns.length && !hasLike(ours, index));
  // A server spells expressions its own way, so its indexes are told by name too.
  const isForeign = (index: Index): boolean =>
    !hasLike(ours, index) &&
    foreign.some(
      (each) =>
        describeIndex(each) === describeIndex(index) ||
        (isSameIndex(each, index) && !ours.indexes.some((own) => isSameIndex(own, index))),
    );
  return [
    ...built.indexes
      .filter(isForeign)
      .map((index) =>
        index.kind === 'index'
          ? `DROP INDEX IF EXISTS ${tableName({ ...built, name: index.name })}`
          : `ALTER TABLE IF EXISTS ${name} DROP CONSTRAINT IF EXISTS ${quoteIdentifier(index.name)} CASCADE`,
      ),
    ...theirs.columns
      .filter((column) => !built.view && !ours.columns.some((each) => each.name === column.name))
      .map(
        (column) =>
          `ALTER TABLE IF EXISTS ${name} DROP COLUMN IF EXISTS ${quoteIdentifier(column.name)} CASCADE`,
      ),
  ];
}

function hasLike({ indexes }: Table, index: Index): boolean {
  return indexes.some((other) => describeIndex(other) === describeIndex(index));
}
