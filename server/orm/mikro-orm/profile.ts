import type { WritesJoins } from '../../model/join-path';
import type { LibraryProfile } from '../../model/library';
import { joinCode } from './join-code';

const TOOK = / \[took (?<ms>[\d.]+) ms| \(via \w+ connection /;

export const MIKRO_ORM_PROFILE = {
  id: 'mikro-orm',
  titles: { 'mikro-orm': 'MikroORM' },
  packages: /^@mikro-orm\//,
  declarations: 'MikroORM entities',
  ownTables: /^(mikro_orm_)?migrations$/,
  variablePrefix: 'MIKRO_ORM',
  queryLogs: [
    { start: /\[query\] (?:\([^()]*\) )?/, end: TOOK },
    { start: /\[slow-query\] (?:\([^()]*\) )?/, end: TOOK },
  ],
  entityWords: {
    addIndex: 'Add @Index',
    notSelected: 'lazy: true',
    unownedRelation: 'MikroORM rejects the relation until one side owns it',
    undeclaredIndex: 'A schema update or a generated migration would drop it.',
  },
  joinCode,
} as const satisfies LibraryProfile & WritesJoins;
