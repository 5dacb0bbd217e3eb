import { attempt, isEqual } from 'es-toolkit';
import { indexName } from '../../../advisor/index-sql';
import type { CheckedProject, Idiom } from '../../../checks/checked-project';
import type { Schema } from '../../../model/schema';
import type { SourceChange, Span } from '../../../model/source';
import { declareIndex } from '../edits/declare-index';

export const DRIZZLE_IDIOM: Idiom = {
  anyOf: 'inArray()',
  allOf: 'and()',
  writes: ({ member }) => !/^(?:select|find|\$count)/.test(member),
  locks: ({ method }) => method === 'for',
  indexProperty,
};

function indexProperty(
  span: Span,
  schema: Schema,
  project: CheckedProject,
): SourceChange | undefined {
  const keys = schema.entities.flatMap(({ table, fields, relations }) => [
    ...fields
      .filter((field) => isEqual(field.span, span))
      .map(({ column }) => ({ table, columns: [column] })),
    ...relations.flatMap(({ span: own, link }) =>
      isEqual(own, span) && link?.kind === 'foreign-key' ? link.key : [],
    ),
  ]);
  // A column that is spread into several tables would need an edit to each.
  const [key, other] = keys;
  const table = schema.tables.find(({ id }) => id === key?.table);
  if (!key || !table || other) return undefined;

  const shape = { method: 'btree', keys: key.columns.map((column) => ({ column })) } as const;
  const taken = new Set(schema.tables.flatMap(({ indexes }) => indexes.map(({ name }) => name)));
  const name = indexName(table.name, shape, taken);
  const edit = declareIndex(schema, table, {
    ...shape,
    name,
    schema: table.schema,
    table: table.name,
  });
  const source = typeof edit === 'object' && project.nodeAt(edit.entity.extent)?.getSourceFile();
  const [, edits] = source ? attempt(() => edit.edits(source)) : [];
  return edits ? { title: `Add ${name}`, edits } : undefined;
}
