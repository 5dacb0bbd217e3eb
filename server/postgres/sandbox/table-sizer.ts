import { memoize } from 'es-toolkit';
import { groupBy } from '../../model/group-by';
import type { Sizing } from '../../model/inspector';
import type { TableSize } from '../../model/plan';
import { type Partition, type Table, tableId } from '../../model/schema';
import type { TableStatistics } from '../../model/snapshot';
import { storedName } from '../../sql/stored-name';
import { countRows } from '../statistics/scale-statistics';
import { createSizeGuesser } from './plausible-sizes';
import type { SandboxSchema } from './sandbox-schema';
import { TableLinks } from './table-links';

/** With fewer rows, a scan is the best plan for any query. */
const TELLING_ROWS = 2_000;
/** A database with no table of this size is taken for a developer's. */
const PRODUCTION_ROWS = 10_000;

/**
 * Whether a table's size may say nothing of production. Beside large tables, a small one is small for
 * a reason, unless it is empty.
 */
export function isSuspiciouslySmall(rows: number, largestInDatabase: number): boolean {
  return rows === 0 || (rows < TELLING_ROWS && isSmallDatabase(largestInDatabase));
}

export function isSmallDatabase(largestTable: number): boolean {
  return largestTable < PRODUCTION_ROWS;
}

/** Whether a key of `rows` means the table: by its id, its name with or without a schema, or its entity. */
export function isNamedBy(key: string, table: Pick<Table, 'schema' | 'name' | 'entity'>): boolean {
  return [table.name, `${table.schema ?? 'public'}.${table.name}`, table.entity].includes(key);
}

export interface WantedSize extends TableSize {
  /** Of the table and its partitions, where a server has them and they tell something. */
  readonly measured?: readonly TableStatistics[];
}

/** Decides at what size each table is planned, and whether on a server's statistics. */
export class TableSizer {
  readonly links: TableLinks;
  /** The keys of `rows` that name no table. */
  readonly unknownTables: readonly string[];
  private readonly plausibleRows: (table: Table) => number;
  private readonly parts = new Map<Table, TableStatistics[]>();
  private readonly largest: number;

  constructor(
    schema: SandboxSchema,
    private readonly sizing: Sizing,
  ) {
    this.links = new TableLinks(schema);
    this.plausibleRows = createSizeGuesser(this.links);
    const byId = groupBy(schema.measured?.statistics ?? [], (each) =>
      tableId(each.schema, each.name),
    );
    const partsOf = ({ schema, name, partitioning }: Table | Partition): TableStatistics[] => [
      ...(byId.get(tableId(schema, storedName(name))) ?? []),
      ...(partitioning?.partitions ?? []).flatMap(partsOf),
    ];
    for (const table of schema.tables) this.parts.set(table, partsOf(table));
    this.largest = [...this.parts.values()].reduce(
      (most, each) => Math.max(most, countRows(each)),
      0,
    );
    this.unknownTables = Object.keys(sizing.rows ?? {}).filter(
      (key) => !schema.tables.some((table) => isNamedBy(key, table)),
    );
  }

  /** Unique keys may allow fewer rows than are `assumed` here. */
  readonly sizeOf = memoize((table: Table): WantedSize => {
    const parts = this.parts.get(table) ?? [];
    const actualRows = parts.length > 0 ? countRows(parts) : undefined;
    const [, given] =
      Object.entries(this.sizing.rows ?? {}).findLast(([key]) => isNamedBy(key, table)) ?? [];
    const plausible = this.plausibleRows(table);
    if (given !== undefined) {
      // A few rows say too little of many more.
      const tells = actualRows !== undefined && actualRows >= Math.min(given, TELLING_ROWS);
      const measured = tells ? parts : undefined;
      return { table: table.id, rows: given, origin: 'given', actualRows, measured };
    }
    if (actualRows === undefined) return { table: table.id, rows: plausible, origin: 'assumed' };
    // The rows of these are elsewhere.
    const isShell = parts.some(
      ({ lacks = [] }) => lacks.includes('foreign rows') || lacks.includes('children'),
    );
    const isTooSmall =
      table.kind !== 'view' &&
      !isShell &&
      plausible >= TELLING_ROWS &&
      isSuspiciouslySmall(actualRows, this.largest);
    return isTooSmall && !this.sizing.actualSizes
      ? { table: table.id, rows: plausible, origin: 'assumed', actualRows }
      : {
          table: table.id,
          rows: actualRows,
          origin: isTooSmall ? 'too small' : 'measured',
          measured: parts,
        };
  });
}
