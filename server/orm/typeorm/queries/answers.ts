import { MadeUpRows, type KeyColumn } from '../../../adapter/queries/made-up-rows';
import type { Holes } from '../../../evaluator/values/text';
import type { Parameter } from '../../../model/query';
import type { Internal } from '../internal';
import { UNKNOWN_DISCRIMINATOR } from '../mapping/decorations';
import { idOf } from '../mapping/describe-table';
import { PERSISTS } from './vocabulary';

const ROWS_WITHOUT_LIMIT = 3;
const MAX_IDS = 10_000;
/** TypeORM's matching of separately loaded relations takes minutes for a thousand rows. */
export const MAX_ROWS = 50;

/**
 * Answers a call's statements as a database with plenty of rows would. TypeORM sends a page's second
 * statement only after ids came back, and may skip the count unless the page was full.
 */
export class Answers extends MadeUpRows {
  private pageSize: number | undefined;

  constructor(
    dataSource: Internal,
    private readonly method: string,
  ) {
    super((table, column) => keyColumn(dataSource, table, column));
  }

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
    return this.rowsFor(sql, size, isReload ? parameters : undefined).map((row) => ({
      cnt: size,
      ...row,
    }));
  }

  override parameterOf(holes: Holes, value: unknown): Parameter {
    return typeof value === 'string' && value.startsWith(UNKNOWN_DISCRIMINATOR)
      ? { kind: 'unknown', name: value.slice(1), type: 'unknown' }
      : super.parameterOf(holes, value);
  }
}

function keyColumn(dataSource: Internal, table: string, name: string): KeyColumn | undefined {
  const column = dataSource.entityMetadatas
    .find(({ tableName }: Internal) => tableName === table)
    ?.columns.find(
      (each: Internal) => each.databaseName === name && (each.isPrimary || each.referencedColumn),
    );
  if (!column) return undefined;
  const key = column.referencedColumn ?? column;
  return {
    source: { table: idOf(key.entityMetadata), column: key.databaseName },
    isPrimary: column.isPrimary,
    isInteger: /^(?:integer|smallint)$/.test(dataSource.driver.normalizeType(column)),
  };
}
