import type { ts } from 'ts-morph';
import { Trace } from '../../../adapter/queries/trace';
import {
  Foreign,
  NativeFunction,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import { Arguments } from '../queries/arguments';
import type { KnexSession } from '../queries/knex-session';
import { Callback, Chain, type Step } from '../queries/recording';
import { DEFINITION_METHODS, SCHEMA_METHODS } from '../vocabulary';

/** The evaluation of one migration. */
export interface MigrationSession extends KnexSession {
  apply(chain: Chain, trace: Trace): void;
  has(schema: string | undefined, table: string, column?: string): boolean;
  instanceEscaped(callee: string, site: CallSite): void;
}

/** `knex.schema`. Each call is applied by itself, so that one fault costs one change. */
export class SchemaBuilder extends Foreign {
  private readonly changes: { readonly chain: Chain; readonly trace: Trace }[] = [];
  private readonly start: Step;
  private withSchema: Step | undefined;
  private question: (() => boolean) | undefined;

  constructor(
    private readonly session: MigrationSession,
    node: ts.Node,
  ) {
    super();
    this.start = session.step('schema', undefined, node);
  }

  override member(name: string): Found {
    if (/^(?:then|catch|finally)$/.test(name)) return undefined;
    return { value: new NativeFunction((args, site) => (this.add(name, args, site), this)) };
  }

  override awaited(): Value {
    for (const { chain, trace } of this.changes.splice(0)) this.session.apply(chain, trace);
    return this.question?.();
  }

  private add(method: string, args: Value[], site: CallSite): void {
    const { session, start, withSchema } = this;
    if (/^(?:transacting|connection|queryContext|debug)$/.test(method)) return;
    if (!SCHEMA_METHODS.test(method) && !/^has(?:Table|Column)$/.test(method))
      return session.instanceEscaped(method, site);
    const trace = new Trace();
    const step = record(session, trace, method, args, site);
    if (method === 'withSchema') {
      this.withSchema = step;
    } else if (method.startsWith('has')) {
      const [table = '', column] = step.args?.map(String) ?? [];
      this.question = (): boolean => session.has(withSchema?.args?.map(String)[0], table, column);
    } else {
      const steps = withSchema ? [start, withSchema, step] : [start, step];
      this.changes.push({ chain: new Chain(steps), trace });
    }
  }
}

/** The `table` of a callback, where each call starts a chain, or a column or key, where each adds to one. */
class Definition extends Foreign {
  constructor(
    private readonly session: MigrationSession,
    private readonly trace: Trace,
    private readonly target: Callback | Chain,
  ) {
    super();
  }

  override member(name: string): Found {
    if (name === 'client') return { value: this.session.instance.client };
    return { value: new NativeFunction((args, site) => this.add(name, args, site)) };
  }

  override escaped(callee: string, { node }: CallSite): void {
    const message = `${callee}() cannot be followed, so what it does to the table is left out.`;
    this.trace.gaps.push({ node, message });
  }

  private add(method: string, args: Value[], site: CallSite): Value {
    const { session, trace, target } = this;
    // These are for MySQL, and Knex refuses them on Postgres.
    if (/^(?:engine|charset|collate)$/.test(method)) return this;
    if (!DEFINITION_METHODS.test(method)) return (this.escaped(method, site), this);
    const step = record(session, trace, method, args, site);
    if (target instanceof Chain) return (target.steps.push(step), this);
    const chain = new Chain([step]);
    target.chains.push(chain);
    return new Definition(session, trace, chain);
  }
}

function record(
  session: MigrationSession,
  trace: Trace,
  method: string,
  args: Value[],
  site: CallSite,
): Step {
  const define = (work: Value): Callback => {
    const callback = new Callback();
    const table = new Definition(session, trace, callback);
    site.evaluator.call(work, [table], site.node, table);
    return callback;
  };
  const lowered = new Arguments(session.touch(trace, method, args, site), define);
  return session.step(method, lowered.lower(method, args), site.node);
}
