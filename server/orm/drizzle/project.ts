import type { ts } from 'ts-morph';
import type { Evaluator } from '../../evaluator/evaluator';
import { valueOfResolved } from '../../evaluator/syntax/modules';
import type { Value } from '../../evaluator/values/values';
import type { Workspace } from '../../workspace/workspace';
import type { Drizzle } from './library';

/** Where a value is declared, so that each evaluation can make its own. */
export interface Origin {
  /** A top-level declaration. */
  readonly node: ts.Node;
  readonly name: string;
  /** The members that lead from there to the value. */
  readonly path: readonly string[];
}

export function valueAt(evaluator: Evaluator, { node, name, path }: Origin): Value {
  return path.reduce(
    (holder, key) => evaluator.member(holder, key, node),
    valueOfResolved(evaluator, { kind: 'declaration', node, name }, node),
  );
}

export interface DrizzleContext {
  readonly workspace: Workspace;
  readonly env: Readonly<Record<string, string>>;
  readonly drizzle: Drizzle;
  /** Missing while the schema itself is being read. */
  readonly application?: ApplicationFacts;
}

/** What a query needs to know of the application around it. Tables are given by id. */
export interface ApplicationFacts {
  /** Those of its databases, for one whose options are not in view. The likeliest is first. */
  readonly casings: readonly (string | undefined)[];
  /** Set where all its databases are of another dialect. */
  readonly otherDialect?: string;
  /** The table that `db.query` has under a key. */
  tableByKey(key: string): Origin | undefined;
  relationsOf(table: string): readonly Origin[];
  entityOf(table: string): string | undefined;
  /** Whether only other applications have the table. */
  isElsewhere(table: string): boolean;
}
