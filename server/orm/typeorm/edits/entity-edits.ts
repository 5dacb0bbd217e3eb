import type { ts } from 'ts-morph';
import { addClassDecorator, addToSchemaList } from '../../../edits/entity-source';
import type { Schema } from '../../../model/schema';
import type { TextEdit } from '../../../model/source';
import type { IndexDeclaration } from './index-declaration';
import { typeormImport } from './typeorm-import';

/** Writes a declaration into the source of its entity. */
export function entityEdits(
  source: ts.SourceFile,
  { entity, name, properties, options }: IndexDeclaration,
  schema: Schema,
): TextEdit[] {
  if (entity.declaredBy === 'entity-schema') {
    const fields = {
      ...(name && { name }),
      ...(properties && { columns: properties }),
      ...options,
    };
    return [addToSchemaList(source, entity, 'indices', fields)];
  }
  const hasOptions = Object.keys(options).length > 0;
  const args = [name, properties, hasOptions ? options : undefined].filter(
    (value) => value !== undefined,
  );
  return addClassDecorator(source, entity, typeormImport(source, 'Index', schema), args);
}
