import { fingerprintOf } from '../model/fingerprint';
import type { Query } from '../model/query';
import type { Graph } from '../model/schema';
import { mentions } from '../sql/mentions';

/** Changes with all that the code says of the tables that a call's plans and advice rest on. */
export function tablesFingerprint({ schemas }: Graph, { schemaId, statements }: Query): string {
  const { tables = [], definitions } = schemas.find(({ id }) => id === schemaId) ?? {};
  const used = new Set(
    tables.filter(({ name }) => statements.some(({ sql }) => mentions(sql, name))),
  );
  for (const { view } of used) {
    for (const table of tables) if (view && mentions(view.sql, table.name)) used.add(table);
  }
  // A write checks the foreign keys that lead to its table.
  const ids = new Set([...used].map(({ id }) => id));
  const checked = statements.some(({ sql }) => mentions(sql, 'delete') || mentions(sql, 'update'))
    ? tables.filter(({ foreignKeys }) => foreignKeys.some(({ table }) => ids.has(table)))
    : [];
  return fingerprintOf([[...used], checked, definitions]);
}
