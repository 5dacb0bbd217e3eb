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

  /** `primaryKey` gives the values of the primary columns, where the rows are asked for by them. */
  rowsFor(sql: string, size: number, primaryKey?: readonly unknown[]): Record<string, unknown>[] {
    const makers = this.columnsOf(sql).map(([alias, column], position) => {
      const make =
        primaryKey && column.isPrimary
          ? (): unknown => primaryKey[position]
          : this.keyMaker(column, size);
      return [alias, make] as const;
    });
    return Array.from({ length: size }, (_, row) =>
      Object.fromEntries(makers.map(([alias, make]) => [alias, make(row)])),
    );
  }

  parameterOf(holes: Holes, value: unknown): Parameter {
    const [, index, row] = (typeof value === 'string' && KEY.exec(value)) || [];
    const source = this.sources[Number(index)];
    return source ? { kind: 'key', source, row: Number(row) } : parameterOf(holes, value);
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
    const tables = new Map(
      [...sql.matchAll(ALIASED_TABLE)].map(([, table, alias]) => [alias, table]),
    );
    const selected = new Map(
      [...sql.matchAll(SELECTED)].map(([, from = '', name = '', alias = '']) => [
        alias,
        { from, name },
      ]),
    );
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
    const known = this.sources.findIndex(
      ({ table, column }) => table === source.table && column === source.column,
    );
    const index = known < 0 ? this.sources.push(source) - 1 : known;
    return (row) => `\uE002${index}:${row}`;
  }
}
