import { Trace } from '../../../adapter/queries/trace';
import { awaited } from '../../../evaluator/syntax/expressions';
import {
  Foreign,
  Namespace,
  NativeFunction,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import type { Internal } from '../library';
import { addedFilter } from './added-filters';
import { Subquery } from './arguments';
import type { Context } from './context';
import { callOnEntity, createBuilder } from './entity-calls';
import { assign, createEntity, referenceTo } from './entity-values';
import { loadOnto } from './loading';
import { repositoryFor } from './repository';
import { ENTITY_TERMINALS, LOADERS } from './vocabulary';

type Method = NativeFunction['call'];

const TAKES_ENTITY = /^(?:createQueryBuilder|qb|create|getReference)$/;

/** An entity manager. A repository's methods come here too, with its entity put first. */
export class Manager extends Foreign {
  constructor(readonly context: Context) {
    super();
    // Whoever has a manager can add to its unit of work. That matters only to a flush.
    const { isFlushing, unfollowed } = context.session;
    if (isFlushing) this.escaped = (_, { node }): void => void unfollowed.push(node);
  }

  override member(name: string): Found {
    const method = this.method(name);
    return method && { value: new NativeFunction(method) };
  }

  override assigned(name: string, site: CallSite): void {
    if (name === 'schema')
      this.doubt('The schema of the manager is assigned, which is not followed.', site);
  }

  /** The methods that are about one entity. */
  methodOn(meta: Internal, name: string): Method | undefined {
    const { context } = this;
    if (ENTITY_TERMINALS.test(name))
      return (args, site) => callOnEntity(context, meta, name, args, site);
    if (name === 'create') return (args, site) => createEntity(context, meta, args, site);
    if (name === 'getReference') return ([key], site) => referenceTo(context, meta, key, site);
    return TAKES_ENTITY.test(name)
      ? ([alias], site) => createBuilder(context, meta, alias, site)
      : undefined;
  }

  method(name: string): Method | undefined {
    const { context } = this;
    const { session } = context;
    if (ENTITY_TERMINALS.test(name) || TAKES_ENTITY.test(name))
      return (args, site) => this.callWithEntity(name, args, site);
    if (LOADERS.test(name)) return (args, site) => loadOnto(context, name, args, site);
    switch (name) {
      case 'getRepository':
      case 'repo':
        return ([target], site) => {
          const meta = session.entities.named(target);
          return meta
            ? repositoryFor(this, meta, site)
            : session.block(site, session.entities.whyNone(target));
        };
      case 'persist':
      case 'remove':
        return ([entities], site) => (context.work.queue(name, entities, site), this);
      case 'persistAndFlush':
      case 'removeAndFlush':
        return ([entities], site) => (
          context.work.queue(name.replace('AndFlush', ''), entities, site),
          this.flush(name, site)
        );
      case 'flush':
      case 'commit':
        return (_, site) => this.flush(name, site);
      case 'transactional':
        return ([work], site) => {
          const { evaluator, node } = site;
          const result = awaited(evaluator, evaluator.call(work, [this], node), node);
          this.flush(name, site);
          return result;
        };
      case 'assign':
        return ([entity, data], site) => assign(session, entity, data, site);
      case 'clear':
      case 'rollback':
        return () => void context.clear();
      case 'fork':
        return ([options], site) => this.fork(options, site);
      case 'getContext':
        return () => this;
      case 'execute':
        return (args, site) => this.executeSql(args, site);
      case 'getConnection':
      case 'getDriver':
        return () =>
          new Namespace((member) =>
            /^(?:execute|getConnection|getKnex)$/.test(member) ? this.member(member) : undefined,
          );
      case 'getKnex':
      case 'getKysely':
        return (_, site) =>
          session.block(site, `Queries on the client that ${name}() gives are not followed.`);
      case 'setFlushMode':
      case 'setFilterParams':
      case 'addFilter':
        return (args, site) => this.configure(name, args, site);
      case 'merge':
      case 'getUnitOfWork':
        return (_, { evaluator, node }) => (session.unfollowed.push(node), evaluator.unknown(node));
      default:
        return undefined;
    }
  }

  /** `insert()` and `upsert()` can do with the instance alone. */
  private callWithEntity(name: string, args: Value[], site: CallSite): Value {
    const { entities } = this.context.session;
    const [target, ...rest] = args;
    const own = /sert/.test(name)
      ? entities.heldBy(Array.isArray(target) ? target[0] : target)?.meta
      : undefined;
    const meta = own ?? entities.named(target);
    return meta
      ? this.methodOn(meta, name)?.(own ? args : rest, site)
      : this.context.session.block(site, entities.whyNone(target));
  }

  private flush(method: string, site: CallSite): Value {
    const lower = this.context.session.argumentsOf(new Trace(), method, [], site);
    return this.context.execute({ method: 'flush', lower, work: ({ em }) => em.flush() }, site);
  }

  private executeSql(args: Value[], site: CallSite): Value {
    const [query, values] = args;
    const lower = this.context.session.argumentsOf(new Trace(), 'execute', args, site);
    const isText = !(query instanceof Foreign);
    const sql = isText ? lower.lowering.text(query) : lower.lower(query, 'The query');
    const bound = lower.bound(values, typeof sql === 'string' ? sql : '') ?? [];
    const isRaw = !(query instanceof Subquery);
    return this.context.execute(
      { method: 'execute', lower, isRaw, work: (run) => run.call(run.em, 'execute', [sql, bound]) },
      site,
    );
  }

  private fork(options: Value, site: CallSite): Manager {
    const option = (name: string): Value =>
      options === undefined ? undefined : site.evaluator.member(options, name, site.node);
    if (option('clear') === false || option('useContext') === true) return this;
    const fork = new Manager(this.context.fork());
    if (option('flushMode') !== undefined)
      fork.configure('setFlushMode', [option('flushMode')], site);
    if (option('schema') !== undefined) fork.configure('schema', [option('schema')], site);
    return fork;
  }

  private configure(method: string, args: Value[], site: CallSite): undefined {
    const { context } = this;
    const trace = new Trace();
    const lower = context.session.argumentsOf(trace, method, [], site);
    context.history.push(trace);
    if (method === 'addFilter')
      return void context.settings.push(addedFilter(context.session, args, lower));
    const name = lower.lower(args[0], `An argument of ${method}()`);
    const given = lower.filterArguments(args[1]);
    if (method === 'setFlushMode') context.flushMode = name;
    context.settings.push((run) =>
      method === 'schema' ? (run.em.schema = name) : run.call(run.em, method, [name, given]),
    );
    return undefined;
  }

  private doubt(message: string, { node }: CallSite): void {
    const trace = new Trace();
    trace.gaps.push({ node, message });
    this.context.history.push(trace);
  }
}
