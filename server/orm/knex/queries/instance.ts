import { awaited } from '../../../evaluator/syntax/expressions';
import {
  Foreign,
  Namespace,
  NativeFunction,
  ObjectValue,
  ownMember,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import { BUILDER_LINKS } from '../vocabulary';
import { Builder } from './builder';
import type { InstanceOrigin, KnexSession } from './knex-session';
import { Chain } from './recording';

const CLIENT = {
  dialect: 'postgresql',
  driverName: 'pg',
  config: new Namespace((name) => ownMember({ client: 'pg' }, name)),
};

/** What `knex(options)` gives. A transaction writes the same SQL, so it is the same object. */
export class KnexInstance extends Foreign {
  /** Where the code asks which database it runs on, it is Postgres. */
  readonly client: Value = new Namespace((name, site) =>
    name === 'raw' ? this.member(name, site) : ownMember(CLIENT, name),
  );

  constructor(
    private readonly session: KnexSession,
    readonly origin: InstanceOrigin = {},
  ) {
    super();
  }

  override call(args: Value[], site: CallSite): Value {
    const builder = this.query(site);
    return args.length ? builder.link('table', args, site) : builder;
  }

  override member(name: string, site: CallSite): Found {
    if (name === 'client') return { value: this.client };
    if (name === 'schema') return this.session.schemaBuilder(site);
    if (name === 'fn') return { value: this.functions() };
    const method = this.method(name);
    return method && { value: new NativeFunction(method) };
  }

  override escaped(callee: string, site: CallSite): void {
    this.session.instanceEscaped?.(callee, site);
  }

  private method(name: string): NativeFunction['call'] | undefined {
    const { session } = this;
    switch (name) {
      case 'raw':
      case 'ref':
        return (args, site) => session.register(this.builder().link(name, args, site));
      case 'queryBuilder':
        return (_, site) => this.query(site);
      case 'batchInsert':
        return ([table, rows], site) =>
          this.query(site).link('table', [table], site).link('insert', [rows], site);
      case 'transaction':
      case 'savepoint':
        return ([work], { evaluator, node }) =>
          work === undefined || work instanceof ObjectValue
            ? this
            : awaited(evaluator, evaluator.call(work, [this], node), node);
      case 'transactionProvider':
        return () => new NativeFunction(() => this);
      case 'withUserParams':
      case 'on':
        return () => this;
      default:
        return BUILDER_LINKS.test(name)
          ? (args, site) => this.query(site).link(name, args, site)
          : undefined;
    }
  }

  private builder(): Builder {
    const builder = new Builder(this.session);
    builder.trace.connection = this;
    return builder;
  }

  private query(site: CallSite): Builder {
    return this.session.register(this.builder().link('queryBuilder', [], site));
  }

  private functions(): Value {
    const { session } = this;
    return new Namespace((name, { node }) => {
      if (name !== 'now' && name !== 'uuid') return undefined;
      const chain = (): Chain => new Chain([session.step('fn', undefined, node)]);
      const call: NativeFunction['call'] = (args, site) =>
        new Builder(session, chain()).link(name, args, site);
      return { value: new NativeFunction(call) };
    });
  }
}
