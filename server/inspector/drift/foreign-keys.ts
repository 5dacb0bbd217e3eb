import type { Drift } from '../../model/review';
import type { ForeignKey, Table } from '../../model/schema';
import { storedName } from '../../sql/stored-name';
import type { Difference } from './difference';

export function compareForeignKeys(
  code: Table,
  server: Table,
  serverIds: ReadonlyMap<string, string>,
): Difference[] {
  const pairs = ({ columns, references }: ForeignKey): string =>
    columns
      .map((column, i) => `${storedName(column)}>${storedName(references[i] ?? '')}`)
      .sort()
      .join();
  const isSame = (declared: ForeignKey, actual: ForeignKey): boolean =>
    (serverIds.get(declared.table) ?? declared.table) === actual.table &&
    pairs(declared) === pairs(actual);
  const actions = ({ onDelete = 'NO ACTION', onUpdate = 'NO ACTION' }: ForeignKey): string =>
    `ON DELETE ${onDelete} ON UPDATE ${onUpdate}`.toUpperCase();
  const difference = (key: ForeignKey, side: Drift['side'], text: string): Difference => ({
    subject: 'foreign-key',
    side,
    span: code.columns.find(({ name }) => name === key.columns[0])?.span,
    message: `The foreign key from "${code.id}" (${key.columns.join(', ')}) to "${key.table}" ${text}.`,
  });
  return [
    ...code.foreignKeys.flatMap((key) => {
      const matches = server.foreignKeys.filter((actual) => isSame(key, actual));
      if (!matches[0]) return difference(key, 'code only', 'is not on the server');
      if (matches.some((actual) => actions(actual) === actions(key))) return [];
      return difference(
        key,
        'differs',
        `is ${actions(key)} in the code, and ${actions(matches[0])} on the server`,
      );
    }),
    ...server.foreignKeys
      .filter((actual) => !code.foreignKeys.some((key) => isSame(key, actual)))
      .map((key) => difference(key, 'server only', 'is on the server, and not in the code')),
  ];
}
