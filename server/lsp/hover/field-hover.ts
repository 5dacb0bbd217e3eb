import { generatedClause } from '../../formats/ddl';
import type { Column, Field, Table } from '../../model/schema';
import { profileOf } from '../../orm/libraries';
import { quoteIdentifier } from '../../sql/quote';
import type { Referent } from '../resolve-reference';
import { blocks, bullets, code, paragraphs, sqlBlock, text } from './markdown';
import { columnsOf, describeIndex, diagramLink, unlessInMigration } from './parts';

const EXPOSURES: Record<NonNullable<Field['exposure']>, string> = {
  exposed: 'exposed in JSON output',
  hidden: 'hidden from JSON output',
  conditional: 'conditional: a function decides whether JSON output shows it',
};

export function fieldHover({ schema, entity, table }: Referent, field: Field): string {
  const column = table.columns.find(({ name }) => name === field.column);
  const words = profileOf(schema.library.name)?.entityWords;
  const foreignKeys = table.foreignKeys.filter(({ columns }) => columns.includes(field.column));

  return blocks([
    `**${text(`${entity.name}.${field.property}`)}** · column of ${code(table.id)}`,
    ...paragraphs(field.doc),
    column && sqlBlock(definitionOf(column)),
    bullets([
      column?.enum && `**Values:** ${column.enum.values.map(code).join(', ')}`,
      column?.generated && `**Generated:** ${column.generated}`,
      ...foreignKeys.map((key) => `**References:** ${columnsOf(key.table, key.references)}`),
      ...(table.kind === 'view' ? [] : indexing(table, field.column)),
      !field.selected && words && `**Loading:** only when selected (${code(words.notSelected)})`,
      field.exposure && `**Exposure:** ${EXPOSURES[field.exposure]}`,
    ]),
    diagramLink(schema, table),
  ]);
}

function definitionOf(column: Column): string {
  return [
    quoteIdentifier(column.name),
    column.sqlType,
    column.nullable ? 'NULL' : 'NOT NULL',
    column.default !== undefined && `DEFAULT ${column.default}`,
    column.computed !== undefined && generatedClause(column.computed, column),
  ]
    .filter(Boolean)
    .join(' ');
}

function indexing(table: Table, column: string): string[] {
  const indexes = table.indexes.filter(({ columns }) => columns.includes(column));
  if (indexes.length === 0) return [`**Not indexed**${unlessInMigration(table)}`];
  return indexes.map((index) =>
    index.columns[0] === column
      ? `**Indexed:** by the ${describeIndex(index)}`
      : `**A later key** of the ${describeIndex(index)}`,
  );
}
