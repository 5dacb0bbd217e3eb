import type { EntityWords } from '../../model/library';
import type { Drift } from '../../model/review';
import type { Index, Table } from '../../model/schema';
import { storedName } from '../../sql/stored-name';
import type { Difference } from './difference';

export function compareIndexes(
  code: Table,
  server: Table,
  words: EntityWords | undefined,
): Difference[] {
  const undeclared = new Set(
    server.indexes.filter((actual) => !code.indexes.some((index) => isSameIndex(index, actual))),
  );
  const difference = (side: Drift['side'], message: string): Difference => ({
    subject: 'index',
    side,
    message,
  });
  const missing = code.indexes
    .filter((index) => !server.indexes.some((actual) => isSameIndex(index, actual)))
    .map((index) => {
      const namesake = [...undeclared].find(({ name }) => name === storedName(index.name));
      if (!namesake)
        return difference(
          'code only',
          `"${code.id}" has no ${describeIndex(index)} on the server.`,
        );
      undeclared.delete(namesake);
      return difference(
        'differs',
        `"${code.id}" has the ${describeIndex(index)} in the code, and the ${describeIndex(namesake)} on the server.`,
      );
    });
  // Without entities, nothing drops an index that the migrations do not know.
  const isSynchronized = code.entity !== undefined || code.kind === 'junction';
  const risk = isSynchronized && words ? ` ${words.undeclaredIndex}` : '';
  const extra = [...undeclared].map((index) =>
    difference(
      'server only',
      `"${code.id}" has the ${describeIndex(index)} on the server only.${risk}`,
    ),
  );
  return [...missing, ...extra];
}

export function isSameIndex(declared: Index, actual: Index): boolean {
  return (
    // Postgres spells a migration's expression its own way.
    (Boolean(declared.handWritten ?? (declared.migration && declared.expressions)) &&
      storedName(declared.name) === actual.name) ||
    // Postgres folds a unique constraint into a primary key on the same columns.
    (indexSignature(declared) === indexSignature(actual) &&
      (declared.kind !== 'primary-key' || actual.kind === 'primary-key'))
  );
}

/** Postgres rewrites a predicate, so only its presence is compared. */
function indexSignature({ columns, unique, method = 'btree', where }: Index): string {
  return JSON.stringify([columns.map(storedName), unique, method.toLowerCase(), !where]);
}

function describeIndex({ kind, name, columns, expressions, unique, method, where }: Index): string {
  const noun =
    kind === 'primary-key'
      ? 'primary key'
      : [unique && 'unique', method, 'index'].filter(Boolean).join(' ');
  const keys = columns.length > 0 ? ` (${(expressions ?? columns).join(', ')})` : '';
  return `${noun} "${name}"${keys}${where ? ` WHERE ${where}` : ''}`;
}
