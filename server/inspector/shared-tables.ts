import { unionBy } from 'es-toolkit';
import { createView, describeIndex, tableName } from '../formats/ddl';
import type { ComparedApp } from '../model/changes';
import type { Index, Schema, Table } from '../model/schema';
import type { Database } from '../postgres/database';
import { quoteIdentifier } from '../sql/quote';

/** One schema with all that either side has, so that both are planned on the same rows. */
export function unionOf({ before, after }: ComparedApp): Schema {
  const tables = after.tables.map((table) => {
    const old = before.tables.find(({ id }) => id === table.id);
    if (!old) return table;
    const isTaken = (index: Index): boolean =>
      table.indexes.some(({ name }) => name === index.name);
    return {
      ...table,
      columns: unionBy(table.columns, old.columns, ({ name }) => name),
      indexes: [
        ...table.indexes,
        ...old.indexes
          .filter((index) => !hasLike(table, index))
          .map((index): Index => ({
            ...index,
            kind: 'index',
            name: `${isTaken(index) ? 'old ' : ''}${index.name}`,
          })),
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
    const built = database.tables?.find(({ id }) => id === theirs.id);
    const ours = own.tables.find(({ id }) => id === theirs.id);
    return built ? undoing(theirs, ours, built).map((sql) => ({ sql, table: theirs })) : [];
  });
  if (!steps.length) return database;
  const views = steps.flatMap(
    ({ table }) => own.tables.find(({ id }) => id === table.id)?.view ?? [],
  );
  return {
    ...database,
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
  const foreign = theirs.indexes.filter((index) => !hasLike(ours, index));
  return [
    ...built.indexes
      .filter((index) => hasLike({ ...theirs, indexes: foreign }, index))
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
