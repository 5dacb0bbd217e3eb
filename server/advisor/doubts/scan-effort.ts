import type { RawPlanNode } from '../../model/plan';
import { textOf } from '../../postgres/plan/raw-node';
import type { Condition, Doubt, Walk } from '../data/doubt';
import { scannedRelation, type TableFacts } from '../data/table-facts';
import type { IndexShape } from '../index-sql';

/** What a plan is judged with, beside its own figures. */
export interface Evidence {
  readonly doubts: readonly Doubt[];
  /** The rows that the plan was made for, for each row of the table. */
  readonly scaleOf: (table: TableFacts) => number;
  /** An index that the table does not have yet. */
  readonly shapeOf?: (index: string) => IndexShape | undefined;
}

export interface ScanEffort {
  /** On top of the planner's cost. */
  readonly cost: number;
  readonly pages: number;
  /** The real rows for each estimated one. */
  readonly rowFactor: number;
  /** The share of the scan that may go by before the first match. */
  readonly lead: number;
  /** The share of the scan that may tie on its first key. */
  readonly ties: number;
}

/** Rarer matches than these can all lie at the far end, for all that statistics tell. */
const RARE_SHARE = 0.05;
/** With evenly spread matches, one scan in 3,000 misses this many in a row. */
const SURPRISING_GAP = 8;
const INDEX_DEPTH = 3;
const ENTRIES_PER_PAGE = 250;

/** What reading a table takes, for a node that does. */
export function scanEffort(node: RawPlanNode, evidence: Evidence): ScanEffort | undefined {
  const relation = scannedRelation(node);
  const onTable = evidence.doubts.filter(({ table }) =>
    table.parts.some(({ sqlName }) => sqlName === relation),
  );
  const doubt = onTable.find(({ owns }) => owns(textOf(node, 'Alias'))) ?? onTable[0];
  const part = doubt?.table.parts.find(({ sqlName }) => sqlName === relation);
  if (!doubt || !part) return undefined;

  const { table, conditions, walks, misestimates } = doubt;
  const scale = evidence.scaleOf(table);
  const size = { rows: Math.max(1, part.rows * scale), pages: Math.max(1, part.pages * scale) };
  const indexed = textOf(node, 'Index Cond') ?? textOf(node, 'Recheck Cond') ?? '';
  const filter = textOf(node, 'Filter') ?? '';
  const filtered = conditions.filter(
    ({ columns }) => mentions(filter, columns) && !mentions(indexed, columns),
  );
  const corrected = (rows: number, text: string): number =>
    Math.max(
      rows,
      ...misestimates
        .filter(({ columns }) => mentions(text, columns))
        .map(({ found, expected }) => found * Math.min(rows / expected, size.rows)),
    );

  const kept = Math.max(1, node['Plan Rows']);
  const index =
    textOf(node, 'Index Name') ?? textOf(node.Plans?.at(-1) ?? node, 'Index Name') ?? '';
  const { keys, where } =
    evidence.shapeOf?.(index) ?? part.indexes.find(({ name }) => name === index) ?? {};
  const expected = indexed || where ? Math.min(size.rows, kept / shareOfAll(filtered)) : size.rows;
  const read = corrected(expected, indexed);
  const disorder = 1 - (table.columns.get(keys?.[0]?.column ?? '')?.correlation ?? 0) ** 2;
  const distinctPages = (rows: number): number => size.pages * (1 - Math.exp(-rows / size.pages));
  // As in a bitmap scan, a page costs less the more of them are read.
  const fetchCost = (rows: number): number =>
    distinctPages(rows) * (4 - 3 * Math.sqrt(distinctPages(rows) / size.pages)) + rows / 50;
  const inIndex = INDEX_DEPTH + read / ENTRIES_PER_PAGE;
  const together = Math.ceil((read * size.pages) / size.rows);
  const inTable = read * disorder + together;
  const pagesByType: Record<string, number> = {
    'Index Scan': inIndex + inTable,
    'Index Only Scan': inIndex + inTable * (1 - table.allVisible),
    'Bitmap Heap Scan': inIndex + distinctPages(read) * disorder + together * (1 - disorder),
    'Seq Scan': size.pages,
  };
  return {
    cost: fetchCost(read) - fetchCost(expected),
    pages: pagesByType[node['Node Type']] ?? 1,
    rowFactor: corrected(kept, `${indexed} ${filter}`) / kept,
    lead: Math.max(0, ...walks.map((walk) => leadOf(walk, conditions, filtered))),
    ties: Math.max(0, ...walks.map(({ ties }) => ties)),
  };
}

/** Goes by the sample as far as it can, and takes the bad case for rare matches beyond that. */
function leadOf(
  { sample }: Walk,
  conditions: readonly Condition[],
  filtered: readonly Condition[],
): number {
  const passes = (row: string, tested: readonly Condition[]): boolean =>
    tested.every(({ sampledAt }) => sampledAt === undefined || row[sampledAt] === '1');
  const indexed = conditions.filter((each) => !filtered.includes(each));
  const matches = sample.filter((row) => passes(row, indexed)).map((row) => passes(row, filtered));
  const count = matches.filter(Boolean).length;
  const isKnown = ({ isFixed, sampledAt }: Condition): boolean =>
    count >= SURPRISING_GAP && isFixed && sampledAt !== undefined;
  if (shareOfAll(filtered.filter((each) => !isKnown(each))) <= RARE_SHARE) return 1;

  if (count === 0) return matches.length * shareOfAll(filtered) > SURPRISING_GAP ? 1 : 0;
  const lead = matches.indexOf(true) / matches.length;
  return lead * count > SURPRISING_GAP ? lead : 0;
}

function shareOfAll(conditions: readonly Condition[]): number {
  return conditions.reduce((total, { share }) => total * share, 1);
}

/** A VERBOSE plan puts an alias before every column, and quotes a name only where it must. */
function mentions(text: string, columns: readonly string[]): boolean {
  const named = Array.from(
    text.matchAll(/'(?:[^']|'')*'|\.(?:"((?:[^"]|"")+)"|([\w$]+))/g),
    ([, quoted, bare]) => quoted?.replaceAll('""', '"') ?? bare,
  );
  return columns.length > 0 && columns.every((column) => named.includes(column));
}
