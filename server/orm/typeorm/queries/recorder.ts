import { MadeUpRows } from '../../../adapter/queries/made-up-rows';
import { statementOf } from '../../../adapter/queries/statement';
import type { Sent } from '../../../adapter/queries/trace';
import type { Evaluator } from '../../../evaluator/evaluator';
import { itemsOf } from '../../../evaluator/values/lists';
import { hasHoles } from '../../../evaluator/values/text';
import type { Statement, StatementPurpose } from '../../../model/query';
import type { Internal } from '../internal';
import type { Typeorm } from '../library';
import { USER_CODE, type UserCode } from '../mapping/user-code';
import type { StoredRows } from './writes/stored-rows';
import { Answers, MAX_ROWS } from './answers';
import { shapeOf } from './shape';

const recorders = new WeakMap<object, Recorder>();

/** What takes part in a call besides its own arguments. */
export interface Surroundings {
  readonly stored?: StoredRows;
  readonly userCode?: UserCode;
  readonly subscribers?: readonly object[];
}

/** Makes a data source's query runners write statements down instead of sending them. */
export class Recorder {
  /** The evaluation whose markers are passing through. */
  evaluator: Evaluator | undefined;
  private taking:
    | {
        rows: Answers;
        statements: Statement[];
        method: string;
        builder?: Internal;
        stored?: StoredRows;
      }
    | undefined;

  static of(typeorm: Typeorm, dataSource: Internal): Recorder {
    const recorder = recorders.get(dataSource) ?? new Recorder(typeorm, dataSource);
    recorders.set(dataSource, recorder);
    return recorder;
  }

  private constructor(
    private readonly typeorm: Typeorm,
    private readonly dataSource: Internal,
  ) {
    const { driver, manager } = dataSource;
    wrap(driver, 'createQueryRunner', (create, mode) => this.silenced(create(mode)));
    wrap(driver, 'escapeQueryWithParameters', (escape, sql, parameters, ...rest) =>
      escape(sql, this.withListsExpanded(sql, parameters), ...rest),
    );
    // A marker must not be parsed as a date, or serialized as JSON.
    for (const name of ['preparePersistentValue', 'prepareHydratedValue']) {
      wrap(driver, name, (prepare, value, column) =>
        hasHoles(value) || MadeUpRows.isKey(value) ? value : prepare(value, column),
      );
    }
    countAfterLongPages(typeorm.index.SelectQueryBuilder.prototype);
    // The first builder of a find call is the one that tells its joins.
    wrap(manager, 'createQueryBuilder', (create, ...args) => {
      const builder = create(...args);
      if (this.taking) this.taking.builder ??= builder;
      return builder;
    });
    wrap(dataSource, 'createQueryBuilder', (create, ...args) => {
      const builder = create(...args);
      this.taking?.stored?.watch(builder);
      return builder;
    });
  }

  /** How many statements the running call has sent. */
  get count(): number {
    return this.taking?.statements.length ?? 0;
  }

  /** The statements that `run` sends. Runs must not overlap. */
  async take(
    evaluator: Evaluator,
    method: string,
    run: () => Promise<unknown>,
    { stored, userCode, subscribers = [] }: Surroundings = {},
  ): Promise<Sent> {
    this.evaluator = evaluator;
    this.dataSource.subscribers = subscribers;
    if (userCode) USER_CODE.set(this.dataSource, userCode);
    const taking: NonNullable<Recorder['taking']> = (this.taking = {
      rows: new Answers(this.dataSource, method, stored),
      stored,
      statements: [],
      method,
    });
    try {
      await run();
    } catch (error) {
      // Once it has sent something, it may well stumble over the made-up answer.
      const isOwnError =
        error instanceof Error &&
        !(error instanceof TypeError) &&
        !/NotFound|OptimisticLock/.test(error.name);
      // A write that stops early would be shown without its last statements.
      if (!taking.statements.length || isOwnError || stored) throw error;
    } finally {
      this.taking = undefined;
      this.dataSource.subscribers = [];
      USER_CODE.delete(this.dataSource);
    }
    return { statements: taking.statements, shape: taking.builder && shapeOf(taking.builder) };
  }

  private silenced(runner: Internal): Internal {
    const nothing = (): Promise<void> => Promise.resolve();
    const query = (
      sql: string,
      parameters: unknown[] = [],
      structured = false,
    ): Promise<unknown> => {
      const records = this.record(sql, parameters);
      const result = structured && this.typeorm.index.QueryResult;
      return Promise.resolve(
        result ? Object.assign(new result(), { records, raw: records, affected: 1 }) : records,
      );
    };
    // A lock needs a transaction, which the code around the call is trusted to have started.
    const transaction = {
      isTransactionActive: true,
      startTransaction: nothing,
      commitTransaction: nothing,
      rollbackTransaction: nothing,
    };
    return Object.assign(runner, {
      query,
      stream: query,
      connect: nothing,
      release: nothing,
      ...transaction,
    });
  }

  private record(sql: string, parameters: unknown[]): unknown[] {
    if (!this.taking || !this.evaluator) return [];
    const { rows, statements, method } = this.taking;
    const { holes } = this.evaluator;
    const statement = statementOf(
      holes,
      sql,
      rows.withKeysMarked(sql, parameters).map((value) => rows.parameterOf(holes, value)),
      purposeOf(sql, method, statements),
    );
    statements.push({ ...statement, inlinedKeys: rows.inlinedIn(sql) });
    return rows.answer(sql, parameters);
  }

  /** `IN (:...ids)` needs a real array, so an unknown list gets its few elements here. */
  private withListsExpanded(sql: string, parameters: Internal): Internal {
    const { evaluator } = this;
    const expanded = { ...parameters };
    for (const [, name = ''] of sql.matchAll(/:\.\.\.([\w.]+)/g)) {
      const [hole] =
        evaluator && hasHoles(expanded[name]) ? evaluator.holes.in(expanded[name]) : [];
      if (!evaluator || !hole?.node) continue;
      expanded[name] = itemsOf(evaluator, hole.unknown, hole.node).map((item) =>
        typeof item === 'object' ? evaluator.holes.stringify(item) : item,
      );
    }
    return expanded;
  }
}

const patched = new WeakSet<object>();

/** Later versions skip the count after a page that is not full, and the made-up one is cut short. */
function countAfterLongPages(prototype: Internal): void {
  const { lazyCount } = prototype;
  if (!lazyCount || patched.has(prototype)) return;
  patched.add(prototype);
  prototype.lazyCount = function (this: Internal, ...args: unknown[]): unknown {
    const { limit, take } = this.expressionMap;
    return (limit ?? take) > MAX_ROWS ? undefined : lazyCount.apply(this, args);
  };
}

function wrap(
  object: Internal,
  name: string,
  around: (original: Internal, ...args: Internal[]) => unknown,
): void {
  const original = object[name].bind(object);
  object[name] = (...args: unknown[]): unknown => around(original, ...args);
}

function purposeOf(sql: string, method: string, earlier: readonly Statement[]): StatementPurpose {
  if (method === 'query' || method === 'sql') return 'raw SQL';
  const text = sql.replace(/^\s*\/\*[^]*?\*\/\s*/, '');
  if (/^(?:WITH\b[^]*\)\s*)?(?:INSERT INTO|UPDATE|DELETE FROM) "/.test(text)) return 'write';
  if (/^(?:WITH\b[^]*\)\s*)?SELECT DISTINCT "distinctAlias"/.test(text)) return 'ids of the page';
  if (/^(?:WITH\b[^]*\)\s*)?SELECT COUNT\([^]*? AS "cnt" FROM/i.test(text)) return 'count';
  if (/^(?:getE|e)xist/.test(method)) return 'existence';
  if (/^(?:sum|average|minimum|maximum)$/.test(method)) return 'aggregate';
  return earlier.some(({ purpose }) => purpose === 'rows') ? 'eager load' : 'rows';
}
