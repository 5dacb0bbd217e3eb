import type { WritesJoins } from '../../model/join-path';
import type { LibraryProfile } from '../../model/library';
import { joinCode } from './join-code';

export const DRIZZLE_PROFILE = {
  id: 'drizzle-orm',
  titles: { 'drizzle-orm': 'Drizzle' },
  packages: /^drizzle-(orm|kit)($|[/@])/,
  declarations: 'Drizzle tables',
  ownTables: /^__drizzle_migrations$/,
  queryLogs: [{ start: /\bQuery: /, end: / -- params: \[/ }],
  entityWords: {
    addIndex: 'Add index()',
    notSelected: 'not selected',
    unownedRelation: 'Drizzle rejects a query along it until one side names its fields',
    undeclaredIndex: 'drizzle-kit push would drop it.',
  },
  joinCode,
} as const satisfies LibraryProfile & WritesJoins;
