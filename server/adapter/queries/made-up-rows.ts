import type { Holes } from '../../evaluator/values/text';
import type { KeySource, Parameter, Statement } from '../../model/query';
import { parameterOf } from './statement';

const KEY = /^\uE002(\d+):(\d+)$/;
const SELECTED = /"([^"]+)"\."([^"]+)" AS "([^"]+)"/gi;
const ALIASED_TABLE = /(?:FROM|JOIN|,) (?:"[^"]+"\.)?"([^"]+)" "([^"]+)"/g;

/** A primary or foreign key column. */
export interface KeyColumn {
  /** Both ends of a foreign key have the same source, so that rows find each other. */
  readonly source: KeySource;
  readonly isPrimary: boolean;
  readonly isInteger: boolean;
}

/**
 * Rows for a recorded SELECT, so that the library goes on to its next statement. They hold only
 * keys, which are recognised when they come back as parameters.
 */
export class MadeUpRows {
  private readonly sources: KeySource[] = [];
  private readonly integerKeys: { source: KeySource; count: number }[] = [];

  static isKey(value: unknown): boolean {
    return typeof value === 'string' && KEY.test(value);
  }

  constructor(
    private readonly keyColumn: (table: string, column: string) => KeyColumn | undefined,
  ) {}

  rowsFor(sql: string, size: number): Record<string, unknown>[] {
    const makers = this.columnsOf(sql).map(
      ([alias, column]) => [alias, this.keyMaker(column, size)] as const,
    );
    return Array.from({ length: size }, (_, row) =>
      Object.fromEntries(makers.map(([alias, make]) => [alias, make(row)])),
    );
  }

  parameterOf(holes: Holes, value: unknown): Parameter {
    const [, index, row] = (typeof value === 'string' && KEY.exec(value)) || [];
    const source = this.sources[Number(index)];
    if (source) return { kind: 'key', source, row: Number(row) };
    return typeof value === 'string' && value.includes('\uE002')
      ? { kind: 'unknown', name: "text with a row's key", type: 'string' }
      : parameterOf(holes, value);
  }

  /** The made-up key that an integer is, where it is compared with that column. */
  protected integerKey(value: unknown, { source }: KeyColumn): unknown {
    const made = this.integerKeys.find(
      (keys) => keys.source.table === source.table && keys.source.column === source.column,
    );
    const isMade = made && typeof value === 'number' && value >= 1 && value <= made.count;
    return isMade ? this.keyOf(source, value - 1) : value;
  }

  /** A library may write integer keys into the SQL itself. */
  inlinedIn(sql: string): Statement['inlinedKeys'] {
    for (const { source, count } of this.integerKeys) {
      const keys = Array.from({ length: count }, (_, row) => row + 1);
      const text = [keys.join(', '), keys.join(',')].find((list) => sql.includes(`IN (${list})`));
      if (text) return { text, source };
    }
    return undefined;
  }

  /** The key columns among those selected, primary ones first, by the name that each has in a row. */
  private columnsOf(sql: string): [string, KeyColumn][] {
    const tables = tablesIn(sql);
    const selected = selectedIn(sql);
    const columnOf = (alias: string, depth = 0): KeyColumn | undefined => {
      const { from, name = '' } = selected.get(alias) ?? {};
      const table = tables.get(from);
      if (table !== undefined) return this.keyColumn(table, name);
      return depth < 2 && selected.has(name) ? columnOf(name, depth + 1) : undefined;
    };
    const columns = [...selected.keys()].flatMap((alias): [string, KeyColumn][] => {
      const column = columnOf(alias);
      return column ? [[alias, column]] : [];
    });
    return columns.sort(([, left], [, right]) => Number(right.isPrimary) - Number(left.isPrimary));
  }

  private keyMaker({ source, isInteger }: KeyColumn, count: number): (row: number) => unknown {
    if (isInteger) {
      this.integerKeys.push({ source, count });
      return (row) => row + 1;
    }
    return (row) => this.keyOf(source, row);
  }

  /** What stands for the key of a row. */
  protected keyOf(source: KeySource, row: number): string {
    const known = this.sources.findIndex(
      ({ table, column }) => table === source.table && column === source.column,
    );
    const index = known < 0 ? this.sources.push(source) - 1 : known;
    return `\uE002${index}:${row}`;
  }
}

/** The columns that a statement selects, by the name that each has in a row. */
export function selectedIn(sql: string): Map<string, { from: string; name: string }> {
  return new Map(
    [...sql.matchAll(SELECTED)].map(([, from = '', name = '', alias = '']) => [
      alias,
      { from, name },
    ]),
  );
}

/** The table of each alias. */
export function tablesIn(sql: string): Map<string | undefined, string | undefined> {
  return new Map([...sql.matchAll(ALIASED_TABLE)].map(([, table, alias]) => [alias, table]));
}
