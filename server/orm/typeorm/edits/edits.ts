import type { EntityEdit, LibraryEdits } from '../../../edits/library-edits';
import type { Schema } from '../../../model/schema';
import { draftCalls } from './calls/draft-calls';
import { entityEdits } from './entity-edits';
import { declareGuard, declareIndex, type IndexDeclaration } from './index-declaration';
import { typeormMigration } from './migration';

export const TYPEORM_EDITS: LibraryEdits = {
  usualMigrationName: '1000000000000-AddIndex.ts',
  writeMigration: typeormMigration,
  draftCalls,
  entities: {
    declare(schema, table, index) {
      const declaration = declareIndex(schema, table, index);
      return typeof declaration === 'string' ? declaration : editFor(declaration, schema);
    },
    // The entity must know of the index by name, or the next schema sync drops it.
    mention(schema, table, index) {
      const declaration = declareIndex(schema, table, index);
      const isExpressible = typeof declaration !== 'string' && declaration.name !== undefined;
      const mention = isExpressible ? declaration : declareGuard(schema, table, index);
      return mention && editFor(mention, schema);
    },
  },
};

function editFor(declaration: IndexDeclaration, schema: Schema): EntityEdit {
  return {
    entity: declaration.entity,
    edits: (source) => entityEdits(source, declaration, schema),
  };
}
