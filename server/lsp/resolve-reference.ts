import type { Reference } from '../model/reference';
import type { Entity, Field, Graph, Relation, Schema, Table } from '../model/schema';

/** What a reference names. With neither `relation` nor `field`, it is the entity itself. */
export interface Referent {
  readonly schema: Schema;
  readonly entity: Entity;
  readonly table: Table;
  readonly relation?: Relation;
  readonly field?: Field;
}

export function resolveReference(graph: Graph, reference: Reference): Referent | undefined {
  const schema = graph.schemas.find(({ id }) => id === reference.schemaId);
  const entity = schema?.entities.find(({ name }) => name === reference.entity);
  const table = schema?.tables.find(({ id }) => id === entity?.table);
  if (!schema || !entity || !table) return undefined;
  if (reference.property === undefined) return { schema, entity, table };

  const relation = entity.relations.find(({ property }) => property === reference.property);
  if (relation) return { schema, entity, table, relation };
  const field = entity.fields.find(({ property }) => property === reference.property);
  return field && { schema, entity, table, field };
}
