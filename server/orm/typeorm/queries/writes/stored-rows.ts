import { selectedIn } from '../../../../adapter/queries/made-up-rows';
import type { Internal } from '../../internal';

/** A row that exists, as TypeORM's loader would give it: its keys, and those of its related rows. */
export interface StoredRow {
  readonly metadata: Internal;
  readonly row: object;
}

/** Answers the reads that `save` and its kin send before they write. */
export class StoredRows {
  /** Some versions load several entities at once. */
  private readonly loads: { sql: string; metadata: Internal; found?: object[] }[] = [];
  private nodesRead = 0;

  /** With `isChunked`, one read asks for only some of an entity's rows. */
  constructor(
    private readonly rows: readonly StoredRow[],
    private readonly isChunked: boolean,
    private readonly pathOfParent: () => unknown,
  ) {}

  /** The loader sends its statements as ever, and then gets the stored rows. */
  watch(builder: Internal): void {
    const getMany = builder.getMany?.bind(builder);
    builder.getMany = async (): Promise<object[]> => {
      const load: StoredRows['loads'][number] = {
        sql: builder.getSql(),
        metadata: builder.expressionMap.mainAlias.metadata,
      };
      this.loads.push(load);
      await getMany();
      this.loads.splice(this.loads.indexOf(load), 1);
      return load.found ?? [];
    };
  }

  answer(sql: string, parameters: readonly unknown[]): object[] {
    if (!this.loads.length) return this.answerForTree(sql, parameters);
    const load = this.loads.find((each) => !each.found && each.sql === sql);
    if (!load) return [];
    const { metadata } = load;
    const keyOf = (row: object): unknown[] =>
      metadata.primaryColumns.map((column: Internal) => column.getEntityValue(row));
    const asked = this.rows
      .filter((stored) => stored.metadata.name === metadata.name)
      .map(({ row }) => row)
      .filter((row) => !this.isChunked || keyOf(row).every((key) => parameters.includes(key)));
    load.found = [...new Map(asked.map((row) => [keyOf(row).join('\0'), row])).values()];
    const columns = [...selectedIn(sql)].map(([alias, { name }]): [string, Internal] => [
      alias,
      metadata.columns.find(({ databaseName }: Internal) => databaseName === name),
    ]);
    return load.found.map((row) =>
      Object.fromEntries(columns.map(([alias, column]) => [alias, column?.getEntityValue(row)])),
    );
  }

  /** A tree's upkeep reads a node's path or its bounds, or looks for another root. */
  private answerForTree(sql: string, parameters: readonly unknown[]): object[] {
    if (sql.includes(' AS "path"')) return [{ path: this.pathOfParent() }];
    if (sql.includes(' AS "count"')) return [{ count: '0' }];
    const isParent = this.nodesRead++ % 2 === 1;
    const bounds = !sql.includes(' AS "left"')
      ? { right: 2 }
      : isParent
        ? { left: 4, right: 5 }
        : { left: 2, right: 3 };
    return parameters.map(() => bounds);
  }
}
