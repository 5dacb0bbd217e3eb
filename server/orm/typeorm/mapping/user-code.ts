import type { ts } from 'ts-morph';
import type { Internal } from '../internal';

export const LISTENER_DECORATOR =
  /^(?:AfterLoad|(?:Before|After)(?:Insert|Update|(?:Soft)?Remove|Recover))$/;

/** The user's functions that TypeORM calls back while it sends a query. */
export interface UserCode {
  /** An entity's method that the decorator `event` marks. */
  listen(entity: object, method: string, event: string): void;
  /** The query factory of a `@RelationId` or `@RelationCount`. */
  refine(factory: ts.Node, builder: Internal): void;
}

/** For each data source, that of the query that is being recorded. The metadata outlives it. */
export const USER_CODE = new WeakMap<object, UserCode>();
