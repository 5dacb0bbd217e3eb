import type { IndexKey } from '../../model/suggestion';
import { printCondition } from '../expressions';
import { operandSql } from '../index-sql';
import { isUniqueOn, type TableFacts } from '../data/table-facts';
import { listOf } from '../wording';
import type { Candidate } from '../data/candidate';
import { type Filter, reachOf, shareOf } from './estimates';
import { operandOf } from './predicates';
import { sortChoices } from './sort-keys';
import type { Order, TableAccess } from './table-accesses';

/** A filter that keeps more of the rows than this is not worth a key. */
export const UNSELECTIVE_SHARE = 0.6;

/** Once no more rows than this are left, further keys add nothing. */
const FEW_ROWS = 2;
const MOST_KEYS = 5;
const MOST_CARRIED_KEYS = 2;
const MOST_CARRIED = 4;

/** How the rows are reached: by the scan's own filters, or for each row of a joined table. */
export interface Approach {
  readonly access: TableAccess;
  readonly filters: readonly Filter[];
  readonly joinKeys: readonly Filter[];
  readonly orders: readonly Order[];
}

/** The equality keys that a b-tree starts with, and its predicate. */
interface Lead {
  readonly equalities: readonly Filter[];
  readonly flags: readonly Filter[];
}

/** Equality keys first, then the sort keys or one range. */
export function btreeCandidates(approach: Approach): Candidate[] {
  const { table } = approach.access;
  const useful = approach.filters
    .filter((filter) => filter.share <= UNSELECTIVE_SHARE)
    .sort((left, right) => left.share - right.share);
  const equalities = [...approach.joinKeys, ...useful.filter(({ kind }) => kind === 'equal')];
  if (isUniqueLookup(table, [...approach.joinKeys, ...approach.filters])) return [];

  const flags = useful.filter((filter) => suitsPartialIndex(filter, table));
  const plain = { equalities: enoughOf(equalities, table), flags: [] };
  const partial = {
    equalities: enoughOf(
      equalities.filter((filter) => !flags.includes(filter)),
      table,
    ),
    flags,
  };
  const wantsPartial = flags.length > 0 && rowsLeft(partial.equalities, table) > FEW_ROWS;
  const tails = useful.filter(({ kind }) => /^(list|range|prefix)$/.test(kind));
  if (!wantsPartial) return withTails(plain, tails, approach);
  const otherTails = tails.filter((tail) => !flags.includes(tail));
  return [
    ...withTails(partial, otherTails, approach),
    // It can stand in for the partial indexes of several statements.
    ...withTails(plain, tails, approach).map((each) => ({ ...each, standing: 'extra' as const })),
  ];
}

/**
 * The planner may walk an index in the wanted order, and filter, even when it has a better one. It
 * cannot prefer that to the same index with the filter as its predicate.
 */
export function partialWalkCandidates(
  access: TableAccess,
  filters: readonly Filter[],
): Candidate[] {
  const flags = filters.filter(
    (filter) => isStatusTest(filter, access.table) && filter.share <= UNSELECTIVE_SHARE,
  );
  const orders = access.orders.filter(({ use }) => use === 'top-n');
  if (flags.length === 0 || orders.length === 0) return [];
  return withTails({ equalities: [], flags }, [], { access, filters, joinKeys: [], orders }).map(
    (each) => ({ ...each, standing: 'extra' }),
  );
}

function withTails(lead: Lead, tails: readonly Filter[], approach: Approach): Candidate[] {
  const { table } = approach.access;
  const leadKeys = lead.equalities.map(({ keys }) => keys[0]);
  const build = (
    used: readonly Filter[],
    extraKeys: readonly IndexKey[],
    standing: Candidate['standing'],
    alsoDoes?: string,
  ): Candidate[] => {
    const filters = [...lead.equalities, ...used, ...lead.flags];
    const own = distinct([...leadKeys, ...used.flatMap((f) => tailKeys(f, table)), ...extraKeys]);
    const keys = own.length > 0 ? own : lead.flags.slice(0, 1).map((flag) => flag.keys[0]);
    if (keys.length === 0 || keys.length > MOST_KEYS) return [];
    const operands = [...new Set(filters.flatMap((filter) => filter.keys.map(operandSql)))];
    const verb = approach.joinKeys.length > 0 ? 'looks up joined rows' : 'finds rows';
    const finds = operands.length > 0 && `${verb} by ${listOf(operands)}`;
    const where = lead.flags
      .map(({ condition }) => printCondition(condition, table.isText))
      .join(' AND ');
    return [
      {
        table,
        method: 'btree',
        keys,
        ...(where && { where }),
        equalities: leadKeys.length,
        standing,
        reach: reachOf(filters, table),
        purpose: [finds, alsoDoes].filter(Boolean).join(', and '),
      },
    ];
  };

  const narrowing = [...lead.equalities, ...lead.flags];
  const rows = { typical: shareOf(narrowing) * table.rows, worst: rowsLeft(narrowing, table) };
  const sorted = approach.orders
    .map((order) => ({
      ...order,
      keys: upToUnique(distinct([...leadKeys, ...order.keys]), table).slice(
        leadKeys.length,
        MOST_KEYS,
      ),
    }))
    .flatMap((order) => sortChoices(order, narrowing.length > 0 ? rows : undefined, table))
    .flatMap(({ keys, standing }) =>
      build([], keys, standing, `keeps them in the order of ${listOf(keys.map(operandSql))}`),
    );

  const filtered = tailChoices(rowsLeft(lead.equalities, table) > FEW_ROWS ? tails : []);
  const indexOnly = filtered.slice(0, 1).flatMap((used) => {
    const filters = [...lead.equalities, ...used, ...lead.flags];
    const included = columnsForIndexOnlyScan(filters, approach);
    if (!included) return [];
    // Few libraries can declare INCLUDE, so a column or two become keys.
    const areKeys = included.length <= MOST_CARRIED_KEYS;
    const onlyCovers = isIndexed(filters, table);
    const carried = areKeys ? included.map((column) => ({ column })) : [];
    return build(
      used,
      carried,
      onlyCovers ? 'extra' : 'textbook',
      'holds all the columns that are read',
    ).map((each): Candidate => ({
      ...each,
      ...(!areKeys && { include: included }),
      ...(onlyCovers ? { onlyCovers, reach: 'scattered' } : { reach: 'narrow' }),
    }));
  });
  // A top-n index finds the same rows as its leading keys alone, and can stop early.
  const hasTopN = sorted.length > 0 && approach.orders.some(({ use }) => use === 'top-n');
  const unsorted = filtered
    .filter((used) => used.length > 0 || !hasTopN)
    .flatMap((used) => build(used, [], 'ordinary'));
  return [...sorted, ...unsorted, ...indexOnly];
}

/** A b-tree narrows by lists and then by one range. The most selective choices come first. */
function tailChoices(tails: readonly Filter[]): Filter[][] {
  const [list] = tails.filter(({ kind }) => kind === 'list');
  const ranges = tails.filter(({ kind }) => kind !== 'list').slice(0, 2);
  const alone = [...(list ? [[list]] : []), ...ranges.map((range) => [range])];
  const together = list && ranges[0] ? [[list, ranges[0]]] : [];
  return alone.length > 0 ? [...together, ...alone] : [[]];
}

/** Under any collation but C, a prefix search needs the pattern operator class. */
function tailKeys({ kind, keys }: Filter, table: TableFacts): readonly IndexKey[] {
  const column = table.columns.get(keys[0].column ?? '');
  if (kind !== 'prefix' || column?.bytewiseCollation) return keys;
  const operatorClass = column?.type === 'bpchar' ? 'bpchar_pattern_ops' : 'text_pattern_ops';
  return [{ ...keys[0], operatorClass }];
}

/** The few narrow columns that would spare a scan of many scattered rows its visits to the table. */
function columnsForIndexOnlyScan(
  filters: readonly Filter[],
  { access: { table, neededColumns }, orders }: Approach,
): string[] | undefined {
  const leading = table.columns.get(filters[0]?.keys[0].column ?? '');
  const isWorthIt =
    table.allVisible > 0.8 &&
    Math.abs(leading?.correlation ?? 1) < 0.9 &&
    shareOf(filters) <= 0.2 &&
    shareOf(filters) * table.rows >= (isIndexed(filters, table) ? 500 : 30) &&
    orders.every(({ use }) => use !== 'top-n');
  if (!neededColumns || !isWorthIt) return undefined;

  const keyed = filters.flatMap(({ keys }) => keys.map(({ column }) => column));
  const rest = neededColumns.filter((name) => !keyed.includes(name));
  const isNarrow = (name: string): boolean => (table.columns.get(name)?.width ?? Infinity) <= 20;
  const isWholeRow = neededColumns.length >= table.columns.size && table.columns.size > 2;
  if (rest.length > MOST_CARRIED || !rest.every(isNarrow) || isWholeRow) return undefined;
  return rest;
}

function isIndexed([first]: readonly Filter[], { indexes }: TableFacts): boolean {
  return indexes.some(({ keys }) => keys[0]?.column === first?.keys[0].column);
}

/** Null tests, booleans and the rare values of a status column are the same on every call. */
function suitsPartialIndex(filter: Filter, table: TableFacts): boolean {
  const column = table.columns.get(filter.keys[0].column ?? '');
  if (!filter.isFixed || !column) return false;
  if (filter.operator === 'IS') return true;
  if (column.type === 'bool') return filter.kind === 'equal';
  if (!isStatusTest(filter, table)) return false;
  return filter.kind === 'flag' || (/^(equal|list)$/.test(filter.kind) && filter.share <= 0.02);
}

/** A column of few values is compared with one that the code names. */
function isStatusTest({ keys, isFixed, constant }: Filter, table: TableFacts): boolean {
  const { distinct, type = '' } = table.columns.get(keys[0].column ?? '') ?? {};
  const isStatus = (distinct ?? Infinity) <= 10 && !/^(int|uuid|numeric)/.test(type);
  return isStatus && isFixed && constant !== undefined;
}

/** Whether a unique index already finds the one row, or the short list of rows, that can match. */
function isUniqueLookup(table: TableFacts, filters: readonly Filter[]): boolean {
  const fixed = filters
    .filter(
      ({ kind, share }) => kind === 'equal' || (kind === 'list' && share * table.rows <= 1000),
    )
    .map(operandOf);
  return isUniqueOn(table, fixed);
}

/** As many equalities as it takes to get down to a few rows, even for frequent values. */
function enoughOf(equalities: readonly Filter[], table: TableFacts): Filter[] {
  const taken: Filter[] = [];
  for (const filter of equalities) {
    if (taken.length === MOST_KEYS - 1 || rowsLeft(taken, table) <= FEW_ROWS) break;
    if (!taken.some((other) => operandOf(other) === operandOf(filter))) taken.push(filter);
  }
  return taken;
}

function rowsLeft(filters: readonly Filter[], table: TableFacts): number {
  return filters.reduce((rows, { worstShare }) => rows * worstShare, table.rows);
}

/** Keys that follow a unique set of them have no ties to break. */
function upToUnique(keys: readonly IndexKey[], table: TableFacts): readonly IndexKey[] {
  const last = keys.findIndex((_, at) => isUniqueOn(table, keys.slice(0, at + 1).map(operandSql)));
  return last < 0 ? keys : keys.slice(0, last + 1);
}

function distinct(keys: readonly IndexKey[]): IndexKey[] {
  const operands = keys.map(operandSql);
  return keys.filter((key, position) => operands.indexOf(operandSql(key)) === position);
}
