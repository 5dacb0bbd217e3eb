import type { Typeorm } from '../library';
import type { TransactionMode } from './options';

/** Where a migration runs in a transaction: how to take it out. `own` is its `transaction` property. */
export function wayOutOfTransaction(
  mode: TransactionMode,
  own: boolean | undefined,
  { line }: Typeorm,
): string | undefined {
  if (line === '0.2')
    return mode === 'none'
      ? undefined
      : "set `migrationsTransactionMode: 'none'` on the connection";
  if (mode !== 'all')
    return (own ?? mode === 'each') ? 'set `transaction = false` on the migration' : undefined;
  const rest = own === false ? '' : ', and `transaction = false` on the migration';
  return `set \`migrationsTransactionMode: 'each'\` on the data source${rest}`;
}

/** TypeORM refuses a migration's own choice under `all`, so one that has made it tells of a flag on the command line. */
export function actualMode(
  mode: TransactionMode | undefined,
  wasOverridden: boolean,
): TransactionMode {
  return mode === 'each' || mode === 'none' ? mode : wasOverridden ? 'each' : 'all';
}
