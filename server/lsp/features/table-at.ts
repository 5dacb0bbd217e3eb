import type { TableAddress } from '../../model/diagram';
import type { Reference } from '../../model/reference';
import { comparePoints, type Cursor, type Span } from '../../model/source';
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
  const reference = innermostAt(references, cursor) ?? (site && subjectOf(site.span, references));
  const referent = reference && resolveReference(graph, reference);

  const used = referent && { schemaId: referent.schema.id, table: referent.table.id };
  const found = enclosing ?? used ?? declared[0];
  return found ? { schemaId: found.schemaId, table: found.table } : null;
}

/** The first name in a query; for a bare `builder.getMany()`, the last one before it. */
function subjectOf(query: Span, references: readonly Reference[]): Reference | undefined {
  const upToItsEnd = references
    .filter(({ span }) => comparePoints(span.start, query.end) < 0)
    .sort((left, right) => comparePoints(left.span.start, right.span.start));
  const inside = upToItsEnd.find(({ span }) => comparePoints(span.start, query.start) >= 0);
  return inside ?? upToItsEnd.at(-1);
}
