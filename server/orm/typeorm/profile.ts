import type { WritesJoins } from '../../model/join-path';
import type { LibraryProfile } from '../../model/library';
import { joinCode } from './join-code';

const PARAMETERS = / -- PARAMETERS: /;

export const TYPEORM_PROFILE = {
  id: 'typeorm',
  titles: { typeorm: 'TypeORM', 'typeorm-plus': 'typeorm-plus' },
  // Forks and vendored copies keep the word in their name: `typeorm-plus`, `@nestjs/typeorm`.
  packages: /typeorm|^(alapa|@vendure\/core)($|[/@])/,
  isAssumed: true,
  declarations: 'TypeORM entities',
  ownTables: /^(typeorm_metadata|query-result-cache|\w*migrations(_typeorm)?)$/,
  configurationFiles: ['ormconfig'],
  variablePrefix: 'TYPEORM',
  queryLogs: [
    { start: /\bquery: |\[QUERY\]: /, end: PARAMETERS },
    { start: /\bquery is slow: /, end: PARAMETERS, timeLine: /\bexecution time: (?<ms>\d+)/ },
    { start: /\[SLOW QUERY: (?<ms>\d+) ms\]: /, end: PARAMETERS },
  ],
  entityWords: {
    addIndex: 'Add @Index',
    notSelected: 'select: false',
    unownedRelation: 'TypeORM rejects the relation until one side owns it',
    undeclaredIndex: 'Schema sync or a generated migration would drop it.',
  },

  joinCode,
} as const satisfies LibraryProfile & WritesJoins;
