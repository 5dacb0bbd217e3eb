import { Trace, type Sent } from '../../../adapter/queries/trace';
import { callWithUnknowns } from '../../../evaluator/syntax/calls';
import { assumeInstance } from '../../../evaluator/values/embodiment';
import { elementAt } from '../../../evaluator/values/lists';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  ClassValue,
  Closure,
  Foreign,
  NativeFunction,
  ObjectValue,
  own,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import { placeholderCount } from '../../../sql/raw-statement';
import { Builder } from './builder';
import { BuilderArguments } from './builder-arguments';
import { viewOf } from './metadata-view';
import type { Origin } from '../rival-sources';
import type { Provenance, TypeormSession } from './typeorm-session';
import { PERSISTS, REPOSITORY_TERMINALS } from './vocabulary';
import { persist } from './writes/persist';

type Method = (session: TypeormSession, args: Value[], site: CallSite) => Value;

/**
 * A data source, an entity manager or a query runner. What they can do for a query is the same, and
 * each leads to the others, so one object stands for all three.
 */
export class Manager extends Foreign implements Provenance {
  constructor(
    private readonly session: TypeormSession,
    readonly origin: Origin = { kind: 'untold' },
    readonly unknown?: Unknown,
  ) {
    super();
  }

  override member(name: string, _site: CallSite): Found {
    const { session } = this;
    const method = methodNamed(name);
    if (method)
      return {
        value: new NativeFunction((args, site) => method(session, args, { ...site, self: this })),
      };
    if (/^(?:manager|connection|dataSource|queryRunner|driver)$/.test(name)) return { value: this };
    if (name === 'options')
      return {
        value: ObjectValue.of([
          ['type', 'postgres'],
          ['schema', session.metadata.dataSource.options.schema],
        ]),
      };
    if (name === 'entityMetadatas') return { value: viewOf(session, session.metadata.all()) };
    return /^is(?:Initialized|Connected)$/.test(name) ? { value: true } : undefined;
  }
}

export function methodNamed(name: string): Method | undefined {
  const isRepositoryMethod =
    REPOSITORY_TERMINALS.test(name) || name === 'create' || name === 'merge';
  return (
    own(METHODS, name) ??
    (isRepositoryMethod
      ? (session, args, site) => onRepository(session, name, args, site)
      : undefined)
  );
}

/** `manager.find(User, …)` is `getRepository(User).find(…)`. `save(user)` tells its entity by its value. */
function onRepository(session: TypeormSession, name: string, args: Value[], site: CallSite): Value {
  const [first, ...rest] = args;
  const byValue = PERSISTS.test(name) ? session.metadataOfInstance(first) : undefined;
  if (byValue)
    return persist(session, { method: name, metadata: byValue, args, isByClass: true }, site);
  const repository = session.repositoryOf(first, site);
  return site.evaluator.call(
    site.evaluator.member(repository, name, site.node),
    rest,
    site.node,
    repository,
  );
}

const manager: Method = (session, _, site) => session.managerOf(site.self, site);
const getRepository: Method = (session, [target], site) => session.repositoryOf(target, site);

const METHODS: Readonly<Record<string, Method>> = {
  getRepository,
  getTreeRepository: getRepository,
  withRepository: (_, [repository]) => repository,
  getCustomRepository: (_, [klass], site) =>
    klass instanceof ClassValue
      ? assumeInstance(new Unknown(klass.name, site.node), klass, site)
      : site.evaluator.unknown(site.node),
  getMetadata: (session, [target], site) =>
    site.evaluator.member(session.repositoryOf(target, site), 'metadata', site.node),
  hasMetadata: (session, [target]) => session.metadataOf(target) !== undefined,
  createQueryRunner: manager,
  createEntityManager: manager,
  initialize: manager,
  connect: manager,
  escape: (_, [name], { evaluator }) => `"${evaluator.holes.stringify(name)}"`,

  transaction(session, args, site) {
    const { evaluator, node } = site;
    const given = [manager(session, [], site)];
    const work = args.at(-1);
    return work instanceof Closure
      ? callWithUnknowns(work, { evaluator, node }, given)
      : evaluator.call(work, given, node);
  },

  createQueryBuilder(session, args, site) {
    const [target, alias] = args;
    const { dataSource } = session.metadata;
    if (alias !== undefined) {
      const repository = session.repositoryOf(target, site);
      return site.evaluator.call(
        site.evaluator.member(repository, 'createQueryBuilder', site.node),
        [alias],
        site.node,
        repository,
      );
    }
    const builder = new Builder(session, dataSource.createQueryBuilder());
    session.touch(builder.trace, 'createQueryBuilder', [], site);
    return builder;
  },

  query(session, args, site) {
    const [text, values] = args;
    const trace = new Trace();
    const lowering = session.touch(trace, 'query', args, site);
    const sql = lowering.text(text);
    const given =
      values instanceof Unknown
        ? Array.from({ length: Math.min(placeholderCount(sql), 1000) }, (_, index) =>
            site.evaluator.assumptions.settle(elementAt(values, index)),
          )
        : values;
    const parameters = Array.isArray(given) ? lowering.list(given) : undefined;
    const send = (): Promise<Sent> =>
      session.record('query', () => session.metadata.dataSource.query(sql, parameters));
    return session.execute(
      { trace, send },
      'query',
      { type: { kind: 'list', of: { kind: 'any' } } },
      site,
    );
  },

  sql(session, [strings, ...values], site) {
    const trace = new Trace();
    const lowering = session.touch(trace, 'sql', [], site);
    // A function's result is spliced in: text as it is, a list as one parameter for each element.
    const splice = (result: Value): unknown =>
      typeof result === 'string'
        ? lowering.text(result)
        : result instanceof Unknown && result.typeText === 'string'
          ? lowering.text(result)
          : lowering.list(result);
    const expressions = values.map((value) => {
      if (!(value instanceof Closure)) return lowering.parameter(value);
      const spliced = splice(site.evaluator.call(value, [], site.node));
      return (): unknown => spliced;
    });
    const texts = new BuilderArguments(session, undefined, lowering).any(strings);
    const run = (): Promise<unknown> => {
      if (!session.metadata.dataSource.sql) throw new Error(session.missingMethod('sql'));
      return session.metadata.dataSource.sql(texts, ...expressions);
    };
    return session.execute(
      { trace, send: () => session.record('sql', run) },
      'sql',
      { type: { kind: 'list', of: { kind: 'any' } } },
      site,
    );
  },
};
