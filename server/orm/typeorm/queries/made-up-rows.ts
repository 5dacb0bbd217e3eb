import type { Holes } from '../../../evaluator/text';
import type { KeySource, Parameter, Statement } from '../../../model/query';
import { parameterOf } from '../../queries/statement';
import type { Internal } from '../library';
import { idOf } from '../mapping/describe-table';
import { UNKNOWN_DISCRIMINATOR } from '../mapping/mapping';
import { PERSISTS } from './vocabulary';

const KEY = /^\uE002(\d+):(\d+)$/;
const SELECTED = /"([^"]+)"\."([^"]+)" AS "([^"]+)"/gi;
const ALIASED_TABLE = /(?:FROM|JOIN|,) (?:"[^"]+"\.)?"([^"]+)" "([^"]+)"/g;

const ROWS_WITHOUT_LIMIT = 3;
const MAX_IDS = 10_000;
/** TypeORM's matching of separately loaded relations takes minutes for a thousand rows. */
export const MAX_ROWS = 50;

/**
 * Answers a call's statements as a database with plenty of rows would. TypeORM sends a page's second
 * statement only after ids came back, and may skip the count unless the page was full.
 */
export class MadeUpRows {
  private readonly sources: KeySource[] = [];
  private readonly integerKeys: { source: KeySource; count: number }[] = [];
  private pageSize: number | undefined;

  static isKey(value: unknown): boolean {
    return typeof value === 'string' && KEY.test(value);
  }

  constructor(
    private readonly dataSource: Internal,
    private readonly method: string,
  ) {}

  answer(sql: string, parameters: readonly unknown[]): unknown[] {
    if (!/^\s*(?:\/\*[^]*?\*\/\s*)?(?:SELECT|WITH)\b/.test(sql) || this.method === 'query')
      return [];
    // `save` and `remove` load what they were given, and go on only if it is found.
    const isReload = PERSISTS.test(this.method);
    const limit = /\bLIMIT (\d+)(?: OFFSET \d+)?(?: FOR [^)]*)?$/.exec(sql)?.[1];
    this.pageSize ??= isReload ? 1 : Number(limit ?? ROWS_WITHOUT_LIMIT);
    const size = Math.min(
      this.pageSize,
      sql.includes('DISTINCT "distinctAlias"') ? MAX_IDS : MAX_ROWS,
    );
    const makers = this.columnsOf(sql).map(([alias, column], position) => {
      const make =
        isReload && column.isPrimary
          ? (): unknown => parameters[position]
          : this.keyMaker(column, size);
      return [alias, make] as const;
    });
    return Array.from({ length: size }, (_, row) => ({
      cnt: size,
      ...Object.fromEntries(makers.map(([alias, make]) => [alias, make(row)])),
    }));
  }

  parameterOf(holes: Holes, value: unknown): Parameter {
    if (typeof value === 'string' && value.startsWith(UNKNOWN_DISCRIMINATOR))
      return { kind: 'unknown', name: value.slice(1), type: 'unknown' };
    const [, index, row] = (typeof value === 'string' && KEY.exec(value)) || [];
    const source = this.sources[Number(index)];
    return source ? { kind: 'key', source, row: Number(row) } : parameterOf(holes, value);
  }

  /** TypeORM writes integer keys into the SQL itself. */
  inlinedIn(sql: string): Statement['inlinedKeys'] {
    for (const { source, count } of this.integerKeys) {
      const keys = Array.from({ length: count }, (_, row) => row + 1);
      const text = [keys.join(', '), keys.join(',')].find((list) => sql.includes(`IN (${list})`));
      if (text) return { text, source };
    }
    return undefined;
  }

  /** The key columns among those selected, primary ones first, by the name that each has in a row. */
  private columnsOf(sql: string): [string, Internal][] {
    const tables = new Map(
      [...sql.matchAll(ALIASED_TABLE)].map(([, table, alias]) => [alias, table]),
    );
    const selected = new Map(
      [...sql.matchAll(SELECTED)].map(([, from = '', name = '', alias = '']) => [
        alias,
        { from, name },
      ]),
    );
    const columnOf = (alias: string, depth = 0): Internal => {
      const { from, name = '' } = selected.get(alias) ?? {};
      if (!tables.has(from))
        return depth < 2 && selected.has(name) ? columnOf(name, depth + 1) : undefined;
      const metadata = this.dataSource.entityMetadatas.find(
        ({ tableName }: Internal) => tableName === tables.get(from),
      );
      return metadata?.columns.find(
        (column: Internal) =>
          column.databaseName === name && (column.isPrimary || column.referencedColumn),
      );
    };
    const columns = [...selected.keys()]
      .map((alias): [string, Internal] => [alias, columnOf(alias)])
      .filter(([, column]) => column);
    return columns.sort(([, left], [, right]) => Number(right.isPrimary) - Number(left.isPrimary));
  }

  private keyMaker(column: Internal, count: number): (row: number) => unknown {
    // Both ends of a foreign key get the same values, so that rows find each other.
    const key = column.referencedColumn ?? column;
    const source = { table: idOf(key.entityMetadata), column: key.databaseName };
    if (/^(?:integer|smallint)$/.test(this.dataSource.driver.normalizeType(column))) {
      this.integerKeys.push({ source, count });
      return (row) => row + 1;
    }
    const known = this.sources.findIndex(
      ({ table, column: name }) => table === source.table && name === source.column,
    );
    const index = known < 0 ? this.sources.push(source) - 1 : known;
    return (row) => `\uE002${index}:${row}`;
  }
}
