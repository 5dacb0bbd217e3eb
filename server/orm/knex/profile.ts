import type { WritesJoins } from '../../model/join-path';
import type { LibraryProfile } from '../../model/library';
import { joinCode } from './join-code';

export const KNEX_PROFILE = {
  id: 'knex',
  titles: { knex: 'Knex' },
  packages: /^knex($|[/@])/,
  declarations: 'Knex migrations',
  ownTables: /^\w*migrations(_lock)?$/,
  queryLogs: [
    // DEBUG=knex:query ends a line with the transaction, and in a terminal with the time since the last.
    { start: /\bknex:query /, end: / (?:undefined|trx\d+)(?: \+\d+\w+)?\s*$/ },
    // `debug: true` prints an object, as Node inspects it.
    { start: /^ {2}sql: (?=['"`])/, end: /(?<=['"`]),?\s*$/, decode: inspectedText },
  ],
  joinCode,
} as const satisfies LibraryProfile & WritesJoins;

/** A string literal, or several with `+` between their lines. */
function inspectedText(literals: string): string {
  const lines = literals.split(' +\n').map((literal) => literal.trim().slice(1, -1));
  return lines
    .join('')
    .replace(/\\(.)/g, (_, letter: string) => (/[nrt]/.test(letter) ? '\n' : letter));
}
