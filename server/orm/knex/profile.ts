import type { LibraryProfile } from '../../model/library';

export const KNEX_PROFILE = {
  id: 'knex',
  titles: { knex: 'Knex' },
  packages: /^knex($|[/@])/,
  declarations: 'Knex migrations',
  ownTables: /^\w*migrations(_lock)?$/,
} as const satisfies LibraryProfile;
