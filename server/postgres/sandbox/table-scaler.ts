import { tableName } from '../../formats/ddl';
import { type Table, tableId } from '../../model/schema';
import type { TableStatistics } from '../../model/snapshot';
import { storedName } from '../../sql/stored-name';
import type { ScaledTables, Session } from '../database';
import { type Channel, createSession, sqlState } from '../session';
import { imposeStatistics } from '../statistics/impose-statistics';
import { readStatistics } from '../statistics/read-statistics';
import { scaleStatistics } from '../statistics/scale-statistics';
import type { TableBlueprint } from './blueprint';
import type { WorkerRequest } from './worker-messages';

interface Scaled {
  /** Of the table and its partitions, as they were measured or generated. */
  readonly own: readonly TableStatistics[];
  readonly isMeasured: boolean;
  readonly imposed: readonly TableStatistics[];
  /** Equal for two wishes that impose the same. */
  readonly wish: string;
  readonly losses: readonly string[];
}

/**
 * A new version of each row has Postgres look at the relation's files afresh. It also takes the
 * counts that CREATE INDEX writes in place, which a rollback would otherwise not undo.
 */
const RENEW_RELATIONS = `UPDATE pg_class SET relpages = relpages WHERE oid >= 16384 AND relkind IN ('r', 'm', 'i')`;

/** Gives the tables of one running sandbox the sizes that they are planned at. */
export class TableScaler {
  private readonly tables = new Map<string, Scaled>();
  private readonly session: Session;

  constructor(
    channel: Channel,
    private readonly send: (request: WorkerRequest) => Promise<unknown>,
  ) {
    this.session = createSession(channel);
  }

  /** Tells whether anything has changed. */
  async resize(blueprint: TableBlueprint, scale: 'assumed' | 'real'): Promise<boolean> {
    const { table, size, distinct, measured } = blueprint;
    const rows = scale === 'assumed' || measured ? size?.rows : undefined;
    const wish = rows === undefined ? '' : JSON.stringify([rows, distinct]);
    const earlier = this.tables.get(keyOf(table));
    if (wish === (earlier?.wish ?? '')) return false;

    const { session } = this;
    let own = earlier?.own ?? measured;
    let imposed: Scaled['imposed'] = [];
    let loss: string | undefined;
    await session.query('BEGIN');
    try {
      own ??= await readStatistics(session, tableName(table));
      imposed = rows === undefined ? own : scaleStatistics(own, rows, distinct);
      const unfit = (await this.impose(session, imposed)).map((name) => `"${name}"`);
      if (unfit.length > 0) loss = `lacks some statistics of ${[...new Set(unfit)].join(', ')}`;
    } catch (error) {
      if (sqlState(error) === undefined) throw error;
      loss = `lacks its size and its statistics: ${(error as Error).message}`;
    }
    // After an error, this rolls back.
    await session.query('COMMIT');
    const losses = loss ? [`In the sandbox, "${table.id}" ${loss}.`] : [];
    this.tables.set(keyOf(table), {
      own: own ?? [],
      isMeasured: measured !== undefined,
      imposed,
      wish,
      losses,
    });
    return true;
  }

  lossesOf({ table }: TableBlueprint): readonly string[] {
    return this.tables.get(keyOf(table))?.losses ?? [];
  }

  /** For a transaction that will be rolled back. */
  within(session: Session): ScaledTables {
    return {
      isMeasured: (table) => this.tables.get(keyOf(table))?.isMeasured ?? false,
      change: async (tables, work) => {
        const result = await this.suspended(work, session);
        for (const key of new Set(tables.map(keyOf))) {
          await this.impose(session, this.tables.get(key)?.imposed ?? []);
        }
        return result;
      },
    };
  }

  /** Runs `work` while every table has its real size. */
  async suspended<Result>(work: () => Promise<Result>, session = this.session): Promise<Result> {
    await this.send({ kind: 'suspend-sizes', isSuspended: true });
    try {
      await session.query(RENEW_RELATIONS);
      return await work();
    } finally {
      await this.send({ kind: 'suspend-sizes', isSuspended: false });
    }
  }

  /** The tables have been dropped. */
  forget(): void {
    this.tables.clear();
  }

  private async impose(session: Session, parts: readonly TableStatistics[]): Promise<string[]> {
    const report = async (file: string, pages: number): Promise<void> =>
      void (await this.send({ kind: 'report-size', file, pages }));
    const unfit: string[] = [];
    for (const part of parts) unfit.push(...(await imposeStatistics(session, part, report)));
    return unfit;
  }
}

function keyOf({ schema, name }: Pick<Table, 'schema' | 'name'>): string {
  return tableId(schema, storedName(name));
}
