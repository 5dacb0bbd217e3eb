import type { WritesJoins } from '../../model/join-path';
import type { LibraryProfile } from '../../model/library';
import { joinCode } from './join-code';

export const SEQUELIZE_PROFILE = {
  id: 'sequelize',
  titles: { sequelize: 'Sequelize' },
  packages: /^(sequelize(-typescript)?|@nestjs\/sequelize)($|[/@])/,
  declarations: 'Sequelize models',
  ownTables: /^Sequelize(Meta|Data)$/,
  // `benchmark: true` logs a statement when it has run, with its time.
  queryLogs: [{ start: /\bExecut(?:ing|ed) \([\w-]+\): /, end: / Elapsed time: (?<ms>\d+)ms\s*$/ }],
  entityWords: {
    addIndex: 'Add to Model',
    notSelected: 'excluded by the default scope',
    unownedRelation: 'Sequelize finds no key for the association',
    undeclaredIndex: 'A database that sync() builds would not have it.',
  },
  joinCode,
} as const satisfies LibraryProfile & WritesJoins;
