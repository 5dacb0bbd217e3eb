/* Phrases that the hovers of entities, columns and relations share. */
import { LINKED_COMMANDS } from '../../model/protocol';
import type { Index, Schema, Table } from '../../model/schema';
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
  return [kindOf(index), name, columns, method, where].filter(Boolean).join(' ');
}

function kindOf(index: Index): string {
  if (index.kind === 'primary-key') return 'primary key';
  if (index.kind === 'unique-constraint') return 'unique constraint';
  if (index.handWritten) return 'hand-written index';
  return index.unique ? 'unique index' : 'index';
}
