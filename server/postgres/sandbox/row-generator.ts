import { createHash } from 'node:crypto';
import type { Column, Table } from '../../model/schema';
import type { SqlParser } from '../../sql/parse';
import { type CheckHint, readCheckHints } from './check-hints';
import { castTo, type IntegerSql, type ValueSource, valueSource } from './column-values';
import type { Link } from './table-links';
import type { TableSizer } from './table-sizer';

const ROOT_ROWS = 5_000;
const CHILD_ROWS = 20_000;
const FEWEST_ROWS = 2_000;
/** Wide tables get fewer rows. They fill as many pages, which is what the planner weighs. */
const CELLS_PER_TABLE = 180_000;
const CELLS_PER_INDEX_ENTRY = 3;
/** Most rows that refer to a user, a tenant or the like belong to a few busy ones. */
const BUSY_PARENTS = 400;
/** Of those parents that have any. A page of them is then a small part, so that a LIMIT matters. */
const CHILDREN_OF_A_PARENT = 100;

/** What varies as one: a foreign key, or a column that is in none. */
interface Unit {
  readonly seed: string;
  readonly columns: readonly Column[];
  readonly isNullable: boolean;
  readonly origin:
    ({ readonly kind: 'link' } & Link) | { readonly kind: 'values'; readonly source: ValueSource };
  /** The units that it counts through together, so that a unique key never repeats. */
  counter?: readonly Unit[];
}

/**
 * Writes the SQL that generates a table's rows. Every value is a function of the row's number, so
 * a foreign key is the parent's own formula at some row: no table has to be filled before another,
 * and cycles need no care.
 */
export class RowGenerator {
  private readonly units = new Map<Table, Unit[]>();

  constructor(
    private readonly sizer: TableSizer,
    private readonly parser: SqlParser,
  ) {}

  /** The size that the table is planned at. `path` holds the tables whose size waits for this one's. */
  plannedRows(table: Table, path: readonly Table[] = []): number {
    const { rows, origin } = this.sizer.sizeOf(table);
    if (origin !== 'assumed' || path.includes(table)) return rows;
    return this.withinKeys(table, rows, (unit) =>
      unit.origin.kind === 'link'
        ? this.plannedRows(unit.origin.parent, [...path, table])
        : unit.origin.source.capacity,
    );
  }

  /** At the planned size, the number of parents that each foreign key has, unless it is unique. */
  distinctKeys(table: Table): Record<string, number> {
    const most = Math.ceil(this.plannedRows(table) / CHILDREN_OF_A_PARENT);
    return Object.fromEntries(
      this.unitsOf(table).flatMap(({ origin, columns: [column, ...more], counter }) => {
        if (origin.kind !== 'link' || !column || more.length > 0 || counter?.length === 1)
          return [];
        const parents = Math.max(1, this.plannedRows(origin.parent));
        return [[column.name, counter ? parents : Math.min(parents, most)]];
      }),
    );
  }

  /** How many rows are really generated. */
  rowCount(table: Table, path: readonly Table[] = []): number {
    const cells = table.columns.length + table.indexes.length * CELLS_PER_INDEX_ENTRY;
    const affordable = Math.max(FEWEST_ROWS, Math.floor(CELLS_PER_TABLE / cells / 1000) * 1000);
    const most = this.sizer.links.isRoot(table) ? ROOT_ROWS : CHILD_ROWS;
    const wanted = Math.min(most, affordable, Math.max(1, this.sizer.sizeOf(table).rows));
    if (path.includes(table)) return wanted;
    return this.withinKeys(table, wanted, (unit) => this.capacity(unit, [...path, table]));
  }

  private withinKeys(table: Table, rows: number, capacityOf: (unit: Unit) => number): number {
    const counters = new Set(
      this.unitsOf(table).flatMap(({ counter }) => (counter ? [counter] : [])),
    );
    const limits = [...counters]
      .filter((counter) => !counter.some(({ isNullable }) => isNullable))
      .map((counter) => product(counter.map(capacityOf)));
    return Math.max(1, Math.min(rows, ...limits));
  }

  /** The SQL for a column's value in row `row`, which counts from 1. */
  value(table: Table, column: Column, row: IntegerSql, path: readonly Column[] = []): string {
    const unit = this.unitsOf(table).find(({ columns }) => columns.includes(column));
    if (!unit) return 'NULL';
    const number = this.choose(table, unit, row);
    let value: string;
    if (unit.origin.kind === 'values') {
      const { source } = unit.origin;
      value = castTo(column, source.nth(number), source.nth(this.draw(unit, `(-${row})`)));
    } else {
      const { columns, references, parent } = unit.origin;
      const referenced = references[columns.indexOf(column.name)];
      const target = parent.columns.find(({ name }) => name === referenced);
      // Keys that only refer to each other, in a ring, all take the same values.
      const key =
        target && !path.includes(target)
          ? this.value(parent, target, number, [...path, column])
          : valueSource(column, '').nth(number);
      value = `(${key})::${column.sqlType}`;
    }
    const presence = this.presence(unit, row);
    return presence ? `CASE WHEN ${presence} THEN ${value} END` : value;
  }

  /** Which of a unit's values, or which of the parent's rows, a row gets. */
  private choose(table: Table, unit: Unit, row: IntegerSql): IntegerSql {
    const { counter, origin } = unit;
    if (counter?.length === 1) return row;
    if (counter) return this.digit(unit, counter, row);
    const isMoment = origin.kind === 'values' && /^timestamp/.test(unit.columns[0]?.type ?? '');
    // Later rows are newer, as in a table that is appended to.
    return isMoment ? `(${this.rowCount(table) + 1} - ${row})` : this.draw(unit, row);
  }

  /** Counts like an odometer whose other wheels are turned by the first, so that all of them vary. */
  private digit(unit: Unit, counter: readonly Unit[], row: IntegerSql): IntegerSql {
    const sizes = counter.map((wheel) => this.capacity(wheel));
    const position = counter.indexOf(unit);
    const first = `((${row} - 1) % ${sizes[0]})`;
    if (position === 0) return `(${first} + 1)`;
    const period = Math.min(product(sizes.slice(0, position)), CHILD_ROWS);
    return `(((${row} - 1) / ${period} + ${random(first, unit.seed, 1 << 20)}) % ${sizes[position]} + 1)`;
  }

  private draw(unit: Unit, row: IntegerSql): IntegerSql {
    const { origin, seed } = unit;
    const size = this.capacity(unit);
    const even = (count: number, salt = ''): string =>
      random(row, seed + salt, Math.min(count, size));
    const skewed = (count: number): string => `least(${even(count)}, ${even(count, 'again')})`;
    if (origin.kind === 'values') {
      const { usual } = origin.source;
      return `(${usual ? skewed(usual) : even(CHILD_ROWS)} + 1)`;
    }
    const { links } = this.sizer;
    const isHub = links.isRoot(origin.parent) || links.isHub(origin.parent);
    return `(${isHub ? `CASE WHEN ${row} % 5 = 0 THEN ${even(size)} ELSE ${skewed(BUSY_PARENTS)} END` : even(size)} + 1)`;
  }

  /** The condition under which a row has a value. Undefined where all rows have one. */
  private presence(unit: Unit, row: IntegerSql): string | undefined {
    if (!unit.isNullable) return undefined;
    if (unit.counter) {
      const capacity = product(unit.counter.map((wheel) => this.capacity(wheel)));
      return capacity < CHILD_ROWS ? `${row} <= ${capacity}` : undefined;
    }
    const isRare = /delet|archiv|remov|revok|suspend|cancel/i.test(unit.columns[0]?.name ?? '');
    return `${random(row, `${unit.seed} null`, 100)} < ${isRare ? 2 : 85}`;
  }

  private capacity({ origin }: Unit, path?: readonly Table[]): number {
    return origin.kind === 'link'
      ? this.rowCount(origin.parent, path)
      : Math.max(1, Math.min(origin.source.capacity, CHILD_ROWS));
  }

  private unitsOf(table: Table): Unit[] {
    const known = this.units.get(table);
    if (known) return known;
    const hints = readCheckHints(table, this.parser);
    const units: Unit[] = [];
    const isFree = (column: Column): boolean =>
      !units.some(({ columns }) => columns.includes(column));
    const links = this.sizer.links
      .of(table)
      .toSorted((a, b) => b.columns.length - a.columns.length);
    for (const link of links) {
      const columns = table.columns.filter(
        (column) => link.columns.includes(column.name) && isFree(column),
      );
      if (columns.length > 0)
        units.push(createUnit(table, columns, hints, { kind: 'link', ...link }));
    }
    for (const column of table.columns.filter(isFree)) {
      const source = valueSource(column, `${table.id}.${column.name}`, hints.get(column.name));
      units.push(createUnit(table, [column], hints, { kind: 'values', source }));
    }
    assignCounters(table, units);
    this.units.set(table, units);
    return units;
  }
}

function createUnit(
  table: Table,
  columns: readonly Column[],
  hints: ReadonlyMap<string, CheckHint>,
  origin: Unit['origin'],
): Unit {
  const isNullable = columns.every(({ name, nullable }) => nullable && !hints.get(name)?.required);
  return { seed: `${table.id}.${columns[0]?.name}`, columns, isNullable, origin };
}

/**
 * A unique key is safe once one of its columns never repeats. One that is made of foreign keys and
 * small types alone has its units count together.
 */
function assignCounters(table: Table, units: readonly Unit[]): void {
  const keys = [
    ...table.columns.filter(({ generated }) => generated).map(({ name }) => [name]),
    ...table.indexes.filter(({ unique }) => unique).map(({ columns }) => columns),
  ].sort((a, b) => a.length - b.length);
  for (const key of keys) {
    const members = units.filter(({ columns }) => columns.some(({ name }) => key.includes(name)));
    if (members.some(({ counter }) => counter?.every((unit) => members.includes(unit)))) continue;
    const free = members.filter(({ counter }) => !counter);
    const roomy = free.filter(
      ({ origin }) => origin.kind === 'values' && origin.source.capacity >= CHILD_ROWS,
    );
    const varied = roomy.findLast(({ origin }) => origin.kind === 'values' && !origin.source.usual);
    const single = varied ?? roomy.at(-1);
    const counter = single ? [single] : free;
    for (const unit of counter) unit.counter = counter;
  }
}

/** A repeatable number from 0 to `count` - 1. */
function random(row: IntegerSql, seed: string, count: number): IntegerSql {
  const salt = createHash('sha256').update(seed).digest().readUInt32BE() >>> 1;
  return `((hashint4(${row} # ${salt}) & 2147483647) % ${count})`;
}

function product(numbers: readonly number[]): number {
  return numbers.reduce((total, value) => total * value, 1);
}
