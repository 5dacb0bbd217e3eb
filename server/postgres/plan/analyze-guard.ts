import type { RawPlan } from '../../model/plan';
import { type Node, parseSql } from '../../sql/parse';
import { findNodes, nameParts, nodeAs } from '../../sql/tree';
import { readRelations } from '../catalog/read-relations';
import type { Session } from '../database';
import { expressionsOf, flattenPlan } from './raw-node';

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
 * can take locks, signal backends or write through dblink. Views are followed, and the plan shows
 * what row policies and inlined functions add. Any volatile overload of a name counts.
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
  const planned = flattenPlan(plan.Plan).map(expressionsOf).join(' ');
  const functions = [
    ...findNodes(trees, 'FuncCall').map((call) => nameParts(call.funcname).at(-1)),
    ...Array.from(
      planned.matchAll(/'(?:[^']|'')*'|"((?:[^"]|"")+)"(\()?|([\p{L}\w$]+)\(/gu),
      ([, quoted, opens, bare]) => (opens ? quoted?.replaceAll('""', '"') : bare),
    ),
  ];
  const operators = findNodes(trees, 'A_Expr').map((node) => nameParts(node.name).at(-1));
  const rows = await session.query<{ name: string }>(
    `WITH called AS (
       SELECT oid FROM pg_proc WHERE proname = ANY (ARRAY(SELECT json_array_elements_text($1))::name[]))
     SELECT DISTINCT proname AS name FROM pg_proc
     WHERE provolatile = 'v' AND oid IN (
       SELECT oid FROM called
       UNION SELECT unnest(ARRAY[aggtransfn, aggfinalfn])::oid FROM pg_aggregate
             WHERE aggfnoid IN (SELECT oid FROM called)
       UNION SELECT oprcode FROM pg_operator
             WHERE oprname = ANY (ARRAY(SELECT json_array_elements_text($2))::name[]))
     ORDER BY 1`,
    [functions, operators].map((names) => JSON.stringify([...new Set(names)])),
  );
  return rows.map(({ name }) => name);
}
