import type { RawPlanNode } from '../../model/plan';
import type { IndexKey } from '../../model/suggestion';
import { expressionsOf, flattenPlan, textOf } from '../../postgres/plan/raw-node';
import type { Node, SqlParser } from '../../sql/parse';
import { findNodes, nameParts, type NodeOf } from '../../sql/tree';
import { columnsIn, operandsOf, parsePlanText, toIndexKey } from '../expressions';
import { scannedRelation, type TableFacts, toOrdering } from '../data/table-facts';

/** All that a plan asks of one table under one alias. */
export interface TableAccess {
  readonly table: TableFacts;
  /** Whether a column reference with this alias means this table. */
  readonly owns: (alias: string | undefined) => boolean;
  /** The conjuncts that the scan itself tests. In a subquery, they may use outer columns. */
  readonly filters: readonly Node[];
  /** The conjuncts of the joins above it. */
  readonly joins: readonly Node[];
  readonly orders: readonly Order[];
  /** All the columns needed of it, where it is not joined. */
  readonly neededColumns?: readonly string[];
}

export interface Order {
  /** The leading sort keys that belong to the table. */
  readonly keys: readonly IndexKey[];
  /** A LIMIT is on this table's own rows (`top-n`), on a join's (`page`) or on aggregates (`limited`). */
  readonly use: 'top-n' | 'page' | 'limited' | 'whole';
}

const FILTERS = ['Filter', 'Index Cond', 'Recheck Cond'];
const JOIN_CONDITIONS = ['Hash Cond', 'Merge Cond', 'Join Filter'];

/**
 * Reads a plan that was made with indexes turned off, so that every filter, join and sort shows.
 * Postgres has by then resolved names, expanded views and CTEs, and pushed conditions down.
 */
export function findTableAccesses(
  parser: SqlParser,
  root: RawPlanNode,
  tables: ReadonlyMap<string, TableFacts>,
): TableAccess[] {
  const parse = (text: string): Node[] => [parsePlanText(parser, text)?.node ?? []].flat();
  const conjuncts = (node: RawPlanNode, properties: string[]): Node[] =>
    properties
      .flatMap((property) => textsOf(node, property).flatMap(parse))
      .flatMap((condition) => operandsOf(condition, 'AND_EXPR'));

  const accesses: TableAccess[] = [];
  const visit = (node: RawPlanNode, ancestors: RawPlanNode[]): void => {
    const scan = scanOf(node, tables);
    if (scan) {
      const { table, owns } = scan;
      const filters = conjuncts(scan.node, FILTERS);
      const joins = ancestors.flatMap((ancestor) => conjuncts(ancestor, JOIN_CONDITIONS));
      const path = [node, ...ancestors];
      const hiddenJoins = [...hashedLookups(root, path), ...unionLookups(path)];
      accesses.push({
        table,
        owns,
        filters,
        joins: [...joins, ...hiddenJoins.flatMap(parse)],
        orders: ordersOf(parser, scan, ancestors),
        neededColumns: ancestors.some(isJoin)
          ? undefined
          : ownColumns([filters, outputsAbove(scan.node, ancestors).flatMap(parse)], owns),
      });
    }
    for (const child of (scan?.node ?? node).Plans ?? []) {
      const startsOwnQuery = /^(Sub|Init)Plan$/.test(textOf(child, 'Parent Relationship') ?? '');
      visit(child, startsOwnQuery ? [] : [node, ...ancestors]);
    }
  };
  visit(root, []);
  return accesses;
}

type Scan = Pick<TableAccess, 'table' | 'owns'> & { readonly node: RawPlanNode };

/** An Append of one table's partitions counts as one scan, as they all have the same filter. */
function scanOf(node: RawPlanNode, tables: ReadonlyMap<string, TableFacts>): Scan | undefined {
  const members = /Append$/.test(node['Node Type'])
    ? (node.Plans ?? []).filter((child) => child['Parent Relationship'] === 'Member')
    : [node];
  const relations = members.map(scannedRelation);
  const [first] = members;
  const table = tables.get(relations[0] ?? '');
  const isOneTable =
    relations.every((relation) => tables.get(relation ?? '') === table) &&
    new Set(relations).size === members.length &&
    members.length === (first === node ? 1 : node.Plans?.length);
  if (!first || !table) return undefined;
  if (first !== node && !isOneTable) return undefined;

  // Partitions are called `event_1`, `event_2` and so on, and the nodes above them say `event`.
  const alias = textOf(first, 'Alias') ?? '';
  const parentAlias = first === node ? alias : alias.replace(/_\d+$/, '');
  return {
    node: first,
    table,
    owns: (name) => name === undefined || name === alias || name === parentAlias,
  };
}

/** A hashed subplan hides the condition that ties it to the outer query: it is its output. */
function hashedLookups(root: RawPlanNode, path: RawPlanNode[]): string[] {
  const top = path.at(-1);
  const name = top && textOf(top, 'Subplan Name')?.replace(/^SubPlan /, '');
  const isHashed = (node: RawPlanNode): boolean =>
    expressionsOf(node).includes(`hashed SubPlan ${name})`);
  if (!top || !name || !flattenPlan(root).some(isHashed)) return [];
  return textsOf(top, 'Output').map((output) => `${output} = $1`);
}

/** A join on a UNION ALL names the columns of the first branch, and holds for every branch. */
function unionLookups(path: RawPlanNode[]): string[] {
  const depth = path.findIndex((node, depth) => depth > 0 && node['Node Type'] === 'Append');
  const [branch, first] = [path[depth - 1], path[depth]?.Plans?.[0]];
  if (!branch || !first) return [];
  const conditions = path
    .slice(depth)
    .flatMap((node) => JOIN_CONDITIONS.flatMap((property) => textsOf(node, property)))
    .join();
  const isJoined = textsOf(first, 'Output').map((output) => conditions.includes(output));
  return textsOf(branch, 'Output').flatMap((output, i) => (isJoined[i] ? `${output} = $1` : []));
}

function ordersOf(parser: SqlParser, scan: Scan, ancestors: RawPlanNode[]): Order[] {
  const isOwn = (node: Node | undefined): node is Node => {
    const columns = columnsIn(node);
    return columns.length > 0 && columns.every(({ alias }) => scan.owns(alias));
  };

  return ancestors.flatMap((ancestor, depth): Order[] => {
    const extremes = depth === 0 ? extremesOf(parser, ancestor) : [];
    if (isOwn(extremes[0]?.args?.[0])) {
      return extremes.flatMap(({ funcname, args = [] }) =>
        args.filter(isOwn).map((argument): Order => {
          const ordering = nameParts(funcname).join() === 'max' && { descending: true };
          return {
            keys: [{ ...toIndexKey(argument, scan.table.isText), ...ordering }],
            use: 'top-n',
          };
        }),
      );
    }

    const keys: IndexKey[] = [];
    for (const text of textsOf(ancestor, 'Sort Key')) {
      const {
        node,
        sortby_dir: direction,
        sortby_nulls: nulls,
      } = parsePlanText(parser, text) ?? {};
      if (!isOwn(node) || direction === 'SORTBY_USING') break;
      // What is sorted after grouping may be an aggregate, which no index holds.
      const isComputedLater = ancestors.slice(0, depth).some(aggregates);
      if (isComputedLater && findNodes(node, 'FuncCall').length > 0) break;
      keys.push({ ...toIndexKey(node, scan.table.isText), ...toOrdering(direction, nulls) });
    }
    if (keys.length === 0) return [];
    const above = ancestors.slice(depth + 1).map((node) => node['Node Type']);
    if (!above.includes('Limit')) return [{ keys, use: 'whole' }];
    const between = above.slice(0, above.indexOf('Limit'));
    const isTopN = depth === 0 && between.every((type) => /^(Result|LockRows)$/.test(type));
    if (isTopN) return [{ keys, use: 'top-n' }];
    return [{ keys, use: ancestors.some(aggregates) ? 'limited' : 'page' }];
  });
}

/** `min(x)` and `max(x)` alone are answered from the ends of an index. */
function extremesOf(parser: SqlParser, node: RawPlanNode): NodeOf<'FuncCall'>[] {
  if (node['Node Type'] !== 'Aggregate' || node.Strategy !== 'Plain') return [];
  const calls = textsOf(node, 'Output').flatMap((text) =>
    findNodes(parsePlanText(parser, text), 'FuncCall'),
  );
  const isExtreme = calls.every(({ funcname }) => /^(min|max)$/.test(nameParts(funcname).join()));
  return isExtreme ? calls : [];
}

/** A scan under an aggregate lists every column as its output, so the nodes above tell more. */
function outputsAbove(scan: RawPlanNode, ancestors: RawPlanNode[]): string[] {
  const readers = ancestors.length > 0 ? ancestors : [scan];
  const changesRows = readers.some((node) => /ModifyTable|LockRows/.test(node['Node Type']));
  if (changesRows) return ['ctid'];
  return readers.flatMap((node) =>
    ['Output', 'Group Key', 'Sort Key', 'Filter'].flatMap((property) => textsOf(node, property)),
  );
}

function ownColumns(tree: unknown, owns: TableAccess['owns']): string[] {
  return [...new Set(columnsIn(tree).flatMap(({ alias, name }) => (owns(alias) ? name : [])))];
}

/** DISTINCT is planned as an Aggregate too, but one that outputs only its keys. */
function aggregates(node: RawPlanNode): boolean {
  const keys = textsOf(node, 'Group Key');
  return (
    /Agg/.test(node['Node Type']) && textsOf(node, 'Output').some((text) => !keys.includes(text))
  );
}

function isJoin(node: RawPlanNode): boolean {
  return 'Join Type' in node || /Append$|Subquery Scan/.test(node['Node Type']);
}

function textsOf(node: RawPlanNode, property: string): string[] {
  return [node[property]].flat().filter((value) => typeof value === 'string');
}
