import { type Schema, type Table, tableId } from '../model/schema';
import type { Snapshot } from '../model/snapshot';
import type { SandboxSchema } from '../postgres/sandbox/sandbox-schema';
import { storedName } from '../sql/stored-name';
import { isSameIndex } from './drift/indexes';

/** A snapshot's tables, with the tables, columns and indexes that the code has and they lack. */
export function snapshotSchema(snapshot: Snapshot, code?: Schema): SandboxSchema {
  const defaultSchema = defaultSchemaOf(snapshot);
  const tables = new Map<string, Table>(snapshot.tables.map((table) => [table.id, table]));
  const additions = new Map<string, string[]>();
  for (const declared of code?.tables ?? []) {
    const schema = declared.schema ?? defaultSchema;
    const id = tableId(schema, storedName(declared.name));
    const actual = tables.get(id);
    const [table, added] = actual
      ? withAdditions(actual, declared)
      : [
          { ...declared, id, schema },
          [`the ${declared.kind === 'view' ? 'view' : 'table'} "${id}"`],
        ];
    tables.set(id, table);
    additions.set(
      id,
      added.map((part) => `The snapshot lacks ${part}, so it is planned as the code has it.`),
    );
  }
  const known = new Set(snapshot.definitions.map(({ name }) => name));
  return {
    tables: [...tables.values()],
    entities: code?.entities ?? [],
    definitions: [
      ...snapshot.definitions,
      ...(code?.definitions ?? []).filter(({ name }) => !known.has(name)),
    ],
    measured: snapshot,
    additions,
  };
}

/** Where the server looks first for a table without a schema. */
export function defaultSchemaOf({ settings }: Snapshot): string {
  const [, quoted, bare] = /^(?:"((?:[^"]|"")+)"|([^,]+))/.exec(settings.search_path ?? '') ?? [];
  return quoted?.replaceAll('""', '"') ?? bare ?? 'public';
}

function withAdditions(actual: Table, declared: Table): [Table, added: string[]] {
  const columns = declared.columns.filter(
    ({ name }) =>
      actual.kind !== 'view' && !actual.columns.some((each) => each.name === storedName(name)),
  );
  const indexes = declared.indexes.filter(
    (index) =>
      index.kind !== 'primary-key' &&
      index.columns.length > 0 &&
      !actual.indexes.some((each) => isSameIndex(index, each)),
  );
  const replaced = indexes.map(({ name }) => storedName(name));
  const table = {
    ...actual,
    entity: declared.entity,
    columns: [...actual.columns, ...columns],
    indexes: [...actual.indexes.filter(({ name }) => !replaced.includes(name)), ...indexes],
  };
  return [
    table,
    [
      ...columns.map(({ name }) => `the column "${name}" of "${actual.id}"`),
      ...indexes.map(({ name }) => `the index "${name}" of "${actual.id}"`),
    ],
  ];
}
