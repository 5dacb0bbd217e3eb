import type { TableAddress } from '../../model/diagram';
import { type Cursor, spanContains } from '../../model/source';
import { resolveReference } from '../resolve-reference';
import type { Session } from '../session';
import { innermostAt } from '../snapshot';

/** The table that the user is working on: that of the entity, name or query at the cursor. */
export async function tableAt(session: Session, cursor: Cursor): Promise<TableAddress | null> {
  const { references = [], sites = [] } = (await session.currentSnapshot(cursor.file)) ?? {};
  const graph = await session.worker.graph();

  const declared = graph.schemas.flatMap(({ id: schemaId, entities }) =>
    entities
      .filter(({ extent }) => extent.file === cursor.file)
      .map(({ table, extent }) => ({ schemaId, table, span: extent })),
  );
  const enclosing = innermostAt(declared, cursor);
  const site = innermostAt(sites, cursor);
  const reference =
    innermostAt(references, cursor) ??
    references.find(({ span }) => site && spanContains(site.span, { ...cursor, ...span.start }));
  const referent = reference && resolveReference(graph, reference);

  const used = referent && { schemaId: referent.schema.id, table: referent.table.id };
  const found = enclosing ?? used ?? declared[0];
  return found ? { schemaId: found.schemaId, table: found.table } : null;
}
