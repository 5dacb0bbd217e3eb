import { fromPlain } from '../../../evaluator/builtins/objects';
import { ANY } from '../../../evaluator/types/type';
import {
  NativeFunction,
  ObjectValue,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import type { Stage } from '../../../migrations/migration';
import { leftOut } from '../../../migrations/reading/evaluation';
import type { Table } from '../../../model/schema';
import type { Connection } from '../models/models';
import { Call } from '../queries/call';
import { QueryInterface } from '../queries/query-interface';
import type { SequelizeSession } from '../queries/session';
import { IN_TRANSACTION } from '../values/arguments';
import { ConnectionValue } from '../values/package-exports';
import { SCHEMA_CHANGES } from '../vocabulary';

/** The evaluation of one migration. */
export interface MigrationSession extends SequelizeSession {
  readonly stage: Stage;
  /** Answers from the database as the changes so far have left it. */
  ask<Answer>(question: () => Answer): Answer;
}

/** What `up` is given. Umzug gives it, or the connection, as `context`, so it serves as all three. */
export class MigrationInterface extends QueryInterface {
  constructor(
    private readonly migration: MigrationSession,
    connection: Connection,
  ) {
    super(migration, connection);
  }

  override member(name: string, site: CallSite): Found {
    if (name === 'context') return { value: this };
    if (SCHEMA_CHANGES.test(name))
      return { value: new NativeFunction((args, at) => this.change(name, args, at)) };
    if (/^(?:describeTable|tableExists|showIndex)$/.test(name))
      return { value: new NativeFunction(([table], at) => this.describe(name, table, at)) };
    return super.member(name, site) ?? new ConnectionValue(this.connection).member(name, site);
  }

  override escaped(callee: string, { evaluator, node }: CallSite): void {
    const { migration } = this;
    // A file that the migration imports may set up the tool that runs it.
    if (evaluator.changes.isSettingUp) return;
    migration.ask(() =>
      migration.stage.doubt(leftOut(node, `What ${callee}() does`, 'it cannot be followed')),
    );
  }

  private change(method: string, given: Value[], site: CallSite): Value {
    const call = new Call(this.migration, method, given, site);
    const { args, trace } = call;
    const lower = (value: Value, position: number): unknown => {
      if (method === 'createTable' && position === 1) return args.attributes(value);
      if (/^(?:add|change)Column$/.test(method) && position === 2) return args.attribute(value);
      const lowered = args.definition(value);
      const transaction = value instanceof ObjectValue && value.members.get('transaction');
      return transaction ? { ...(lowered as object), [IN_TRANSACTION]: true } : lowered;
    };
    const sendable = call.sendable(() => {
      const lowered = given.map(lower);
      trace.gaps.push(...args.tableGaps);
      // It asks whether the column is there, and then uses nothing of the answer.
      call.answerWith = ({ options }) =>
        options.type === 'DESCRIBE' ? [{ Field: lowered[1], Type: 'text', Default: null }] : [];
      return () => this.connection.real.queryInterface[method](...lowered);
    });
    return this.migration.execute(sendable, method, { type: ANY }, site);
  }

  private describe(method: string, name: Value, { evaluator, node }: CallSite): Value {
    const { migration } = this;
    const { stage } = migration;
    const [schema, table] =
      name instanceof ObjectValue
        ? [name.members.get('schema'), name.members.get('tableName')]
        : [undefined, name];
    if (typeof table !== 'string' || (schema !== undefined && typeof schema !== 'string'))
      return evaluator.unknown(node);
    const answer = migration.ask(() =>
      stage.mayHaveMore(schema, table) ? undefined : answerOf(method, stage.table(schema, table)),
    );
    return answer === undefined ? evaluator.unknown(node) : fromPlain(answer);
  }
}

function answerOf(method: string, table: Table | undefined): unknown {
  if (method === 'tableExists') return table !== undefined;
  if (method === 'showIndex')
    return (table?.indexes ?? []).map(({ name, unique, kind, columns }) => ({
      name,
      unique,
      primary: kind === 'primary-key',
      fields: columns.map((attribute) => ({ attribute })),
    }));
  return (
    table &&
    Object.fromEntries(
      table.columns.map(({ name, sqlType, enum: labels, nullable, primary }) => [
        name,
        {
          type: labels ? 'USER-DEFINED' : sqlType.toUpperCase(),
          allowNull: nullable,
          primaryKey: primary,
          special: labels?.values ?? [],
        },
      ]),
    )
  );
}
