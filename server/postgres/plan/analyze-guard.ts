import type { RawPlan } from '../../model/plan';
import { type Node, parseSql } from '../../sql/parse';
import { findNodes, nodeAs } from '../../sql/tree';
import { readRelations } from '../catalog/read-relations';
import type { Session } from '../database';
import { findCalledFunctions } from './called-functions';

const WRITES = ['InsertStmt', 'UpdateStmt', 'DeleteStmt', 'MergeStmt'] as const;

/** EXPLAIN takes a few other statements, such as CREATE TABLE AS and EXECUTE. None is a query. */
export function isExplainable(tree: Node): boolean {
  return 'SelectStmt' in tree || WRITES.some((kind) => kind in tree);
}

/** Why a statement must not be run, as the end of a sentence. Undefined for a pure read. */
export function reasonNotToRun(tree: Node): string | undefined {
  if (!nodeAs(tree, 'SelectStmt') || WRITES.some((kind) => findNodes(tree, kind).length > 0)) {
    return 'it writes';
  }
  // The parser hangs INTO on the first branch of a UNION, where it is not wrapped as a node.
  if (JSON.stringify(tree).includes('"intoClause":')) return 'it creates a table';
  return findNodes(tree, 'LockingClause').length > 0 ? 'it locks rows' : undefined;
}

/**
 * The volatile functions that running a statement may call. READ ONLY does not stop those: they
 * can take locks, signal backends or write through dblink. Views are followed.
 */
export async function findVolatileFunctions(
  session: Session,
  tree: Node,
  plan: RawPlan,
): Promise<string[]> {
  const trees = [tree];
  for (const { viewSql } of await readRelations(session, trees)) {
    if (viewSql) trees.push(...(await parseSql(viewSql)));
  }
  const called = await findCalledFunctions(session, trees, plan);
  return called.filter(({ isVolatile }) => isVolatile).map(({ name }) => name);
}
