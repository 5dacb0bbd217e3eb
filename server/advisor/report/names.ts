import type { IndexDefinition } from '../../model/suggestion';
import type { Candidate } from '../data/candidate';
import { indexName } from '../index-sql';

export type Namer = (candidate: Candidate) => IndexDefinition;

/** Gives each candidate one definition, under a name that no other index has. */
export function createNamer(): Namer {
  const definitions = new Map<Candidate, IndexDefinition>();
  return (candidate) => {
    const { table, method, keys, include, where, extension } = candidate;
    const taken = new Set([...table.indexes, ...definitions.values()].map(({ name }) => name));
    const definition = definitions.get(candidate) ?? {
      name: indexName(table.name, candidate, taken),
      schema: table.schema === 'public' ? null : table.schema,
      table: table.name,
      ...(table.tree.partitions && { partitioned: true }),
      method,
      keys,
      ...(include && { include }),
      ...(where && { where }),
      ...(extension && { extension }),
    };
    definitions.set(candidate, definition);
    return definition;
  };
}
