import type { Advice, Suggestion } from '../../model/suggestion';
import type { BoundStatement, Database, TransactionOptions } from '../../postgres/database';
import type { Rewritten } from './subject';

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
  /** How many of the statements are the explained branch's. The rest get indexes, and no other advice. */
  readonly shown?: number;
  /** For each other branch of the call, the positions of the statements that it sends. */
  readonly branches?: readonly (readonly number[])[];
  /** Forms of the first statement that the code can be changed to send. */
  readonly edited?: readonly Required<
    Pick<Rewritten, 'kinds' | 'reason' | 'differs' | 'boundAt' | 'edit'>
  >[];
  /** Whether indexes may be tried on TEMP copies of a server's tables. On by default. */
  readonly tempCopies?: boolean;
  /**
   * The last resort, called only when an index cannot be tried on the server. It gives the same
   * statements in the same order, bound to the sandbox's rows. The caller closes the sandbox.
   */
  readonly openSandbox?: () => Promise<Workload>;
}

export interface Advised extends Advice {
  /** One for each statement that has a plan. */
  readonly loads: readonly (Load | undefined)[];
  /** The place among `branches`, for a suggestion that the explained branch does not need. */
  readonly branchServedBy: ReadonlyMap<Suggestion, number>;
}

/** What a statement takes today, with the checks of its foreign keys. */
export interface Load {
  readonly weight:
    'heavy' | 'heavy-in-bad-case' | 'heavy-for-some-values' | 'too-few-rows' | 'light';
  /** In the bad case. */
  readonly cost: number;
  /** Whether an index is worth looking for. */
  readonly isCostly: boolean;
  /** Why no index was tried for it, though it is costly. */
  readonly tangle?: string;
  /** The largest table that it reads with no condition on an index. */
  readonly scanned?: string;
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
