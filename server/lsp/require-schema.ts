import type { Graph, Schema } from '../model/schema';

export function requireSchema(graph: Graph, schemaId: string): Schema {
  const schema = graph.schemas.find(({ id }) => id === schemaId);
  if (!schema) throw new Error(`The workspace no longer has the schema "${schemaId}".`);
  return schema;
}
