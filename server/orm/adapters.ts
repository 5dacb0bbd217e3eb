import type { Adapter } from '../adapter/adapter';
import type { Rule } from '../checks/rule';
import type { Schema } from '../model/schema';
import { KNEX_ADAPTER } from './knex/adapter';
import { LIBRARIES, profileOf, type LibraryId } from './libraries';
import { TYPEORM_ADAPTER } from './typeorm/adapter';

/** The compiler asks for one for each of `LIBRARIES`. At a cursor, they are tried in this order. */
const ADAPTER_OF: Readonly<Record<LibraryId, Adapter>> = {
  knex: KNEX_ADAPTER,
  typeorm: TYPEORM_ADAPTER,
};

export const ADAPTERS: readonly Adapter[] = Object.values(ADAPTER_OF);

/** Every rule that needs no database, in the order of docs/rules.md. */
export const RULES: readonly Rule[] = [
  ...new Set(LIBRARIES.flatMap(({ id }) => ADAPTER_OF[id].checks.rules)),
];

export function adapterOf({ library }: Schema): Adapter {
  const profile = profileOf(library.name);
  if (!profile) throw new Error('These tables come from a server, and no code declares them.');
  return ADAPTER_OF[profile.id];
}
