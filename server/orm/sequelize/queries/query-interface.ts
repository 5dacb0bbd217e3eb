import { ANY } from '../../../evaluator/types/type';
import {
  Foreign,
  NativeFunction,
  ObjectValue,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import type { Connection } from '../models/models';
import { ConnectionValue } from '../values/package-exports';
import { ROW_CHANGES } from '../vocabulary';
import { Call } from './call';
import type { SequelizeSession } from './session';

/** What `getQueryInterface()` gives. Outside a migration, only what it does to rows is of interest. */
export class QueryInterface extends Foreign {
  constructor(
    private readonly session: SequelizeSession,
    protected readonly connection: Connection,
  ) {
    super();
  }

  override member(name: string, _site: CallSite): Found {
    if (name === 'sequelize') return { value: new ConnectionValue(this.connection) };
    if (/^quote(?:Identifiers?|Table)$/.test(name))
      return {
        value: new NativeFunction(([text], { evaluator }) =>
          this.connection.real.queryInterface.queryGenerator[name](evaluator.holes.stringify(text)),
        ),
      };
    if (name === 'queryGenerator') return { value: this };
    return ROW_CHANGES.test(name)
      ? { value: new NativeFunction((args, site) => this.changeRows(name, args, site)) }
      : undefined;
  }

  private changeRows(method: string, given: Value[], site: CallSite): Value {
    const call = new Call(this.session, method, given, site);
    const { args } = call;
    const [table, second, third, fourth] = given;
    const sendable = call.sendable(() => {
      const rest =
        method === 'bulkInsert'
          ? [args.rows(second), args.options(third)]
          : method === 'bulkUpdate'
            ? [args.values(second), args.where(third), args.options(fourth)]
            : [args.where(second), args.options(third)];
      const name = args.name(table);
      return () => this.connection.real.queryInterface[method](name, ...rest);
    });
    return this.session.execute(sendable, method, { type: ANY }, site);
  }
}

/** `sequelize.query()`. */
export function rawQuery(
  session: SequelizeSession,
  connection: Connection,
  given: Value[],
  site: CallSite,
): Value {
  const call = new Call(session, 'query', given, site);
  const { args, lowering } = call;
  const [first, second] = given;
  const parts = first instanceof ObjectValue ? first.members : new Map([['query', first]]);
  const entries = new Map(lowering.entries(lowering.optional(second), 'The object of options'));
  const sendable = call.sendable(() => {
    const sql = lowering.text(parts.get('query'));
    const lower = (kind: string, value: Value): unknown =>
      value === undefined ? undefined : args.placeholders(value, kind, sql);
    const options = {
      ...args.options(ObjectValue.of([['transaction', entries.get('transaction')]])),
      replacements: lower('replacements', parts.get('values') ?? entries.get('replacements')),
      bind: lower('bind', parts.get('bind') ?? entries.get('bind')),
    };
    return () => connection.real.query(sql, options);
  });
  const isSelect = entries.get('type') === 'SELECT' && !entries.get('plain');
  return session.execute(
    sendable,
    'query',
    { type: isSelect ? { kind: 'list', of: ANY } : ANY },
    site,
  );
}
