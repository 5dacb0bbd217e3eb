import { uniqBy } from 'es-toolkit';
import type { Adapter } from '../adapter/adapter';
import type { Rule } from '../checks/rule';
import type { Schema } from '../model/schema';
import { LIBRARIES, profileOf, type LibraryId } from './libraries';

/** The compiler asks for one for each of `LIBRARIES`. At a cursor, they are tried in this order. */
const IMPORTS: Readonly<Record<LibraryId, () => Promise<Adapter>>> = {
  'drizzle-orm': async () => (await import('./drizzle/adapter')).DRIZZLE_ADAPTER,
  knex: async () => (await import('./knex/adapter')).KNEX_ADAPTER,
  sequelize: async () => (await import('./sequelize/adapter')).SEQUELIZE_ADAPTER,
  'mikro-orm': async () => (await import('./mikro-orm/adapter')).MIKRO_ORM_ADAPTER,
  typeorm: async () => (await import('./typeorm/adapter')).TYPEORM_ADAPTER,
};

const loaded = new Map<LibraryId, Adapter>();

/** No library's code runs before it is asked for here. They come in the order in which to try them. */
export async function loadAdapters(ids: readonly LibraryId[]): Promise<Adapter[]> {
  const inOrder = (Object.keys(IMPORTS) as LibraryId[]).filter((id) => ids.includes(id));
  return Promise.all(inOrder.map(loadAdapter));
}

/** Every rule that needs no database, in the order of docs/rules.md. */
export async function loadRules(): Promise<Rule[]> {
  const adapters = await Promise.all(LIBRARIES.map(({ id }) => loadAdapter(id)));
  // Libraries may each have their own way to find one mistake.
  return uniqBy(
    adapters.flatMap(({ checks }) => checks.rules),
    ({ id }) => id,
  );
}

/** The adapter that made a schema. */
export function adapterOf({ library }: Schema): Adapter {
  const profile = profileOf(library.name);
  const adapter = profile && loaded.get(profile.id);
  if (!adapter) throw new Error('These tables come from a server, and no code declares them.');
  return adapter;
}

async function loadAdapter(id: LibraryId): Promise<Adapter> {
  const adapter = await IMPORTS[id]();
  loaded.set(id, adapter);
  return adapter;
}
