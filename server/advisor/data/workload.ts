import type { BoundStatement, Database, TransactionOptions } from '../../postgres/database';

/** Statements, and the database whose rows their values belong to. */
export interface Workload {
  readonly database: Database;
  readonly statements: readonly BoundStatement[];
}

export interface AdviceRequest extends Workload {
  /** The query's leading `SET` statements. */
  readonly settings?: TransactionOptions['settings'];
  /** The statements of one call may be rewritten. Those of a whole workspace only share indexes. */
  readonly scope?: 'call' | 'workspace';
  /** Whether indexes may be tried on TEMP copies of a server's tables. On by default. */
  readonly tempCopies?: boolean;
  /**
   * The last resort, called only when an index cannot be tried on the server. It gives the same
   * statements in the same order, bound to the sandbox's rows. The caller closes the sandbox.
   */
  readonly openSandbox?: () => Promise<Workload>;
}

export interface Variant extends Pick<BoundStatement, 'sql' | 'values'> {
  readonly label: 'given' | 'frequent' | 'rare';
}

/** Parallel workers hide work and don't save it, and a TEMP table could not have them anyway. */
export const SERIAL_PLANS = [
  { name: 'max_parallel_workers_per_gather', value: '0' },
  { name: 'jit', value: 'off' },
];

/** The statement with its own values, then with frequent and with rare ones where they differ. */
export function valueVariants(statement: BoundStatement): Variant[] {
  const { sql, values, frequent, rare } = statement;
  return [
    { label: 'given', sql, values },
    ...(frequent ? [{ label: 'frequent', sql, values: frequent } as const] : []),
    ...(rare ? [{ label: 'rare', sql, values: rare } as const] : []),
  ];
}
