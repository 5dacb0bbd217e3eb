/* Phrases that the hovers of entities, columns and relations share. */
import { LINKED_COMMANDS } from '../../model/protocol';
import type { Index, Schema, Table } from '../../model/schema';
import type { Span } from '../../model/source';
import { code, commandLink, sourceLink } from './markdown';

export function entityLink(schema: Schema, name: string): string {
  return sourceLink(name, schema.entities.find((entity) => entity.name === name)?.span);
}

export function diagramLink(schema: Schema, table: Table): string {
  const address = { schemaId: schema.id, table: table.id };
  return commandLink('Show in diagram', LINKED_COMMANDS.showDiagram, address);
}

/** `post(authorId, slug)` */
export function columnsOf(table: string, columns: readonly string[]): string {
  return code(`${table}(${columns.join(', ')})`);
}

/** `unique index IDX_slug (slug) where …` */
export function describeIndex(index: Index): string {
  const columns = index.columns.length > 0 && code(`(${index.columns.join(', ')})`);
  const name = index.kind !== 'primary-key' && code(index.name);
  const method = index.method && index.method !== 'btree' && `using ${code(index.method)}`;
  const where = index.where && `where ${code(index.where)}`;
  const origin =
    (index.onlyInMigration || index.handWritten) &&
    index.migration &&
    `from ${migrationLink(index.migration)}`;
  return [kindOf(index), name, columns, method, where, origin].filter(Boolean).join(' ');
}

export function migrationLink(span: Span): string {
  return sourceLink(span.file.replace(/^.*\/|\.\w+$/g, ''), span);
}

/** Ends a statement that no index does something, where one may after all. */
export function unlessInMigration(table: Table | undefined): string {
  return table?.doubt
    ? `, unless ${migrationLink(table.doubt)}, which could not be followed, makes one`
    : '';
}

function kindOf(index: Index): string {
  if (index.kind === 'primary-key') return 'primary key';
  if (index.kind === 'unique-constraint') return 'unique constraint';
  if (index.handWritten) return 'hand-written index';
  return index.unique ? 'unique index' : 'index';
}
