import { MadeUpRows, tablesIn, type KeyColumn } from '../../../adapter/queries/made-up-rows';
import type { Holes } from '../../../evaluator/values/text';
import type { Parameter } from '../../../model/query';
import type { Internal } from '../internal';
import { UNKNOWN_DISCRIMINATOR } from '../mapping/decorations';
import { idOf } from '../mapping/describe-table';
import type { StoredRows } from './writes/stored-rows';

const ROWS_WITHOUT_LIMIT = 3;
/** These find one row, whatever their LIMIT. For `findTrees`, that is one root. */
const ONE_ROW = /^(?:(?:find|get|load)One|preload|reload|findTrees)/;
const COMPARED = /"([^"]+)"\."([^"]+)" (?:= |IN \()((?:\$\d+(?:, ?)?)+)/g;
const INSERTED = /^INSERT INTO (?:"[^"]+"\.)?"([^"]+)"[^]* RETURNING ([^]*)$/;
const MAX_IDS = 10_000;
/** TypeORM's matching of separately loaded relations takes minutes for a thousand rows. */
export const MAX_ROWS = 50;

/**
 * Answers a call's statements as a database with plenty of rows would. TypeORM sends a page's second
 * statement only after ids came back, and may skip the count unless the page was full.
 */
export class Answers extends MadeUpRows {
  private pageSize: number | undefined;
  /** The parameters of the first statement, which are all the code's own. */
  private given: readonly unknown[] | undefined;
  private readonly inserted = new Map<string, number>();

  constructor(
    private readonly dataSource: Internal,
    private readonly method: string,
    private readonly stored?: StoredRows,
  ) {
    // A node whose parent had the same made-up key would be its own ancestor.
    super((table, column) => keyColumn(dataSource, table, column, /Trees?$/.test(method)));
  }

  answer(sql: string, parameters: readonly unknown[]): unknown[] {
    this.given ??= parameters;
    if (this.method === 'query' || this.method === 'sql') return [];
    if (sql.startsWith('INSERT INTO')) return this.insertedRows(sql);
    if (!/^\s*(?:\/\*[^]*?\*\/\s*)?(?:SELECT|WITH)\b/.test(sql)) return [];
    if (this.stored) return this.stored.answer(sql, parameters);
    const limit = /\bLIMIT (\d+)(?: OFFSET \d+)?(?: FOR [^)]*)?$/.exec(sql)?.[1];
    this.pageSize ??= ONE_ROW.test(this.method) ? 1 : Number(limit ?? ROWS_WITHOUT_LIMIT);
    const size = Math.min(
      this.pageSize,
      sql.includes('DISTINCT "distinctAlias"') ? MAX_IDS : MAX_ROWS,
    );
    return this.rowsFor(sql, size).map((row) => ({ cnt: size, ...row }));
  }

  /** Integer keys are made up as numbers, which must not be shown as if the code gave them. */
  withKeysMarked(sql: string, parameters: readonly unknown[]): unknown[] {
    const marked = [...parameters];
    const tables = tablesIn(sql);
    for (const [, alias, name = '', list = ''] of this.given && !this.stored
      ? sql.matchAll(COMPARED)
      : []) {
      const column = keyColumn(this.dataSource, tables.get(alias) ?? '', name);
      for (const position of list.match(/\d+/g) ?? []) {
        const index = Number(position) - 1;
        if (column && !this.given?.includes(marked[index]))
          marked[index] = this.integerKey(marked[index], column);
      }
    }
    return marked;
  }

  override parameterOf(holes: Holes, value: unknown): Parameter {
    return typeof value === 'string' && value.startsWith(UNKNOWN_DISCRIMINATOR)
      ? { kind: 'unknown', name: value.slice(1), type: 'unknown' }
      : super.parameterOf(holes, value);
  }

  /** Rows that refer to a new one need the key that it was given. */
  private insertedRows(sql: string): object[] {
    const [, table = '', returned = ''] = INSERTED.exec(sql) ?? [];
    const metadata = this.dataSource.entityMetadatas.find(
      ({ tableName }: Internal) => tableName === table,
    );
    const generated: Internal[] = (metadata?.columns ?? []).filter(
      (column: Internal) =>
        (column.isGenerated || column.isPrimary) && returned.includes(`"${column.databaseName}"`),
    );
    const first = this.inserted.get(table) ?? 0;
    const length = sql.split('), (').length;
    this.inserted.set(table, first + length);
    return Array.from({ length }, (_, row) =>
      Object.fromEntries(
        generated.map(({ databaseName: column }) => [
          column,
          this.keyOf({ table: idOf(metadata), column }, first + row),
        ]),
      ),
    );
  }
}

function keyColumn(
  dataSource: Internal,
  table: string,
  name: string,
  withoutParent = false,
): KeyColumn | undefined {
  const column = dataSource.entityMetadatas
    .find(({ tableName }: Internal) => tableName === table)
    ?.columns.find(
      (each: Internal) => each.databaseName === name && (each.isPrimary || each.referencedColumn),
    );
  if (!column || (withoutParent && column.relationMetadata?.isTreeParent)) return undefined;
  const key = column.referencedColumn ?? column;
  return {
    source: { table: idOf(key.entityMetadata), column: key.databaseName },
    isPrimary: column.isPrimary,
    isInteger: /^(?:integer|smallint)$/.test(dataSource.driver.normalizeType(column)),
  };
}
