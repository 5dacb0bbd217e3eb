import type { Session } from '../../postgres/database';
import type { Candidate } from './candidate';

/** What to write before the name of an extension's object: `"extensions".`, or nothing. */
export type ExtensionPrefixes = ReadonlyMap<string, string>;

/** The extensions that are installed already. */
export async function readExtensions(session: Session): Promise<ExtensionPrefixes> {
  const rows = await session.query<{ name: string; prefix: string }>(
    `SELECT extname AS name,
       CASE WHEN nspname = ANY (current_schemas(true)) THEN '' ELSE quote_ident(nspname) || '.' END AS prefix
     FROM pg_extension JOIN pg_namespace ON pg_namespace.oid = extnamespace`,
  );
  return new Map(rows.map(({ name, prefix }) => [name, prefix]));
}

/** An extension may live in a schema that is not on the search path. */
export function qualifyOperatorClass(
  candidate: Candidate,
  extensions: ExtensionPrefixes,
): Candidate {
  const prefix = extensions.get(candidate.extension ?? '');
  if (!prefix) return candidate;
  const keys = candidate.keys.map((key) => ({ ...key, operatorClass: prefix + key.operatorClass }));
  return { ...candidate, keys };
}
