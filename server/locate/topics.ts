import type { Family } from './family';
import { wantedOf } from './wanted';

/** A topic is a table, and whether it is read or written. It says whose branches are worth evaluating. */
export function topicOf(sql: string): string | undefined {
  const { verb, tables } = wantedOf(sql);
  return tables[0] && topic(verb, tables[0]);
}

export function topicsOf(families: readonly Family[]): Set<string> {
  return new Set(
    families.flatMap(({ verb, tables, purpose, isIncidental }) =>
      // A write that finds nothing to change in one branch shows only the load of its row.
      [...tables].map((table) =>
        topic(isIncidental && purpose !== 'eager load' ? 'update' : verb, table),
      ),
    ),
  );
}

function topic(verb: string | undefined, table: string): string {
  return `${verb === 'select' ? 'read' : 'write'} ${table}`;
}
