import { mapValues, sumBy, uniq } from 'es-toolkit';
import { quoteIdentifier } from '../../sql/quote';
import type { Candidate } from '../data/candidate';
import type { Subject } from '../data/subject';
import type { ExistingIndex, Part, TableFacts } from '../data/table-facts';
import { BenchRefusal } from './bench';

/** What is to be copied of one table. */
export interface CopyPlan {
  readonly table: TableFacts;
  /** The partitions that stand for all that are read, or the table itself. */
  readonly parts: readonly Part[];
  /** The share of their rows to copy. */
  readonly share: number;
  readonly limits: typeof TABLE_LIMITS;
  /** Whether some statement's conditions or sort keys may use the column. */
  readonly isMentioned: (column: string) => boolean;
}

const TABLE_LIMITS = { rows: 100_000, bytes: 64 * 2 ** 20 };
/** With more tables than this, they share what this many would get. */
const FULL_COPIES = 8;
const TYPICAL_PARTS = 4;
/** Each holds a lock, and a server with the default settings has room for some 6,400. */
const MOST_RELATIONS = 1_000;
/** A table, its TOAST table and the index of that. */
const RELATIONS_OF_A_TABLE = 3;

/** Why a statement's indexes are not tried on copies, as the end of a sentence. */
export function objectionToCopies({ tables, candidates }: Subject): string | undefined {
  // Everyone may create TEMP tables unless that is revoked, so that right says nothing.
  if (![...tables].some(({ tree }) => tree.isWritable)) {
    return 'the role is read-only, and a copy is a write.';
  }
  return candidates.map(({ table }) => objectionToCopyOf(table)).find(Boolean);
}

function objectionToCopyOf({ name, rowSecurity, tree }: TableFacts): string | undefined {
  if (rowSecurity) return `row security hides rows of ${quoteIdentifier(name)}.`;
  if (tree.isInherited) return `${quoteIdentifier(name)} is part of an INHERITS tree.`;
  return undefined;
}

/** Keeps rows, bytes and relations within bounds, whatever the size and number of partitions. */
export function planCopies(
  candidates: readonly Candidate[],
  subjects: readonly Subject[],
): CopyPlan[] {
  const tables = uniq(candidates.map(({ table }) => table));
  const portion = Math.min(1, FULL_COPIES / tables.length);
  const limits = mapValues(TABLE_LIMITS, (limit) => limit * portion);
  const isMentioned = (column: string): boolean =>
    subjects.some(({ conditions }) => conditions.includes(column.replaceAll('"', '""')));
  const plans = tables.map((table): CopyPlan => {
    const objection = objectionToCopyOf(table);
    if (objection) throw new BenchRefusal(objection);
    const parts = chooseParts(table, subjects);
    const shareBy = (figure: 'rows' | 'bytes'): number =>
      limits[figure] / sumBy(parts, (part) => part[figure]);
    const share = Math.min(1, shareBy('rows'), shareBy('bytes'));
    return { table, parts, share, limits, isMentioned };
  });

  const relations = sumBy(plans, (plan) => {
    const tried = candidates.filter(({ table }) => table === plan.table).length;
    const kept = ({ indexes }: Part): number => indexes.filter((one) => matters(one, plan)).length;
    return sumBy(plan.parts, (part) => RELATIONS_OF_A_TABLE + tried + kept(part));
  });
  if (relations <= MOST_RELATIONS) return plans;
  throw new BenchRefusal(`that would take over ${MOST_RELATIONS} temporary tables and indexes.`);
}

/** Whether the copy needs an index that its table has. */
export function matters({ role, where, keys }: ExistingIndex, { isMentioned }: CopyPlan): boolean {
  return (
    role === 'primary-key' ||
    where !== undefined ||
    keys.some(({ column }) => column === undefined || isMentioned(column))
  );
}

/**
 * A few partitions at their real size gain from an index as all would. A thin slice of each would
 * not, since no index beats the scan of a page or two.
 */
function chooseParts({ parts }: TableFacts, subjects: readonly Subject[]): Part[] {
  if (parts.length <= TYPICAL_PARTS) return [...parts];
  const chosen = new Set(typicalParts(parts, TYPICAL_PARTS));
  // Pruning may keep a statement away from all of those.
  for (const { relations } of subjects) {
    const read = parts.filter(({ sqlName }) => relations.has(sqlName));
    for (const typical of typicalParts(read, 1)) {
      const isLike = (part: Part): boolean => chosen.has(part) && part.rows >= typical.rows / 2;
      if (!read.some(isLike)) chosen.add(typical);
    }
  }
  return [...chosen];
}

/** Those that hold `count` evenly spaced rows, with the smallest partitions' rows counted first. */
function typicalParts(parts: readonly Part[], count: number): Part[] {
  const step = sumBy(parts, ({ rows }) => rows) / count;
  const typical: Part[] = [];
  let passed = 0;
  for (const part of parts.toSorted((left, right) => left.rows - right.rows)) {
    if (Math.round((passed + part.rows) / step) > Math.round(passed / step)) typical.push(part);
    passed += part.rows;
  }
  return typical;
}
