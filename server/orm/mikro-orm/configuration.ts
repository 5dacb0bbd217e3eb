import { mapValues } from 'es-toolkit';
import { ts } from 'ts-morph';
import { fileOf, keyOf, Reference, type Options } from '../../adapter/classes/mapping';
import type { MappingReader } from '../../adapter/classes/mapping-reader';
import { offerOf } from '../../adapter/connection-offer';
import { describeUnknown, problemAt } from '../../adapter/source-places';
import type { Evaluator } from '../../evaluator/evaluator';
import { Unknown } from '../../evaluator/values/unknown';
import { ClassValue, ObjectValue, type Value } from '../../evaluator/values/values';
import type { ConnectionOffer } from '../../model/connection';
import type { Problem } from '../../model/source';
import { MappingArguments } from './mapping/arguments';
import { schemaOf } from './mapping/declarations';
import type { Provider } from './mapping/provider';
import { readNamingStrategy, type NamingStrategy } from './naming-strategy';

/** The options that change names or SQL. */
export interface Settings {
  /** Those that the real library is given. It never gets the rest: its globs import files. */
  readonly options: Options;
  readonly namingStrategy?: NamingStrategy;
  readonly provider: Provider;
}

/** What one set of MikroORM's options says. */
export interface Configuration extends Omit<Settings, 'provider'> {
  readonly file: string;
  /** Whether the options are seen to start MikroORM, and are not only kept for its command line. */
  readonly starts: boolean;
  readonly provider?: Provider;
  /** The names of the entities that it lists, unless it finds some by other means. */
  readonly entities?: readonly string[];
  /** The class of every repository, where one is given. */
  readonly repository?: Reference;
  readonly hasSubscribers: boolean;
  readonly migrations: {
    readonly path?: string;
    readonly isTransactional: boolean;
    readonly isAllOrNothing: boolean;
  };
  readonly offer?: ConnectionOffer;
  /** What is assumed, or could not be followed, of the options that shape SQL. */
  readonly problems: readonly Problem[];
}

const PASSED = [
  ...[
    'schema',
    'filters',
    'loadStrategy',
    'populateWhere',
    'embeddables',
    'ignoreUndefinedInQuery',
  ],
  ...['autoJoinOneToOneOwner', 'autoJoinRefsForFilters', 'filtersOnRelations', 'forceUtcTimezone'],
  ...[
    'flushMode',
    'persistOnCreate',
    'useBatchInserts',
    'useBatchUpdates',
    'batchSize',
    'upsertManaged',
  ],
  ...['validateRequired', 'processOnCreateHooksEarly', 'populateAfterFlush'],
];
const PASSED_WITHIN = {
  discovery: [
    'inferDefaultValues',
    'checkDuplicateTableNames',
    'checkDuplicateFieldNames',
    'checkNonPersistentCompositeProps',
  ],
  schemaGenerator: ['createForeignKeyConstraints', 'defaultDeleteRule', 'defaultUpdateRule'],
};
/** Code of the user's that may change any statement. */
const NOT_FOLLOWED = [
  'onQuery',
  'entityManager',
  'discovery.getMappedType',
  'discovery.onMetadata',
  'discovery.afterDiscovered',
];

export function readConfiguration(
  evaluator: Evaluator,
  object: ObjectValue,
  node: ts.Node,
  { starts, reader }: { starts: boolean; reader: MappingReader },
): Configuration {
  const problems: Problem[] = [];
  const report = (message: string): void => void problems.push(problemAt(node, message));
  const given = (path: string): Value =>
    path
      .split('.')
      .reduce<Value>(
        (holder, name) =>
          holder instanceof ObjectValue && holder.members.has(name)
            ? evaluator.member(holder, name, node)
            : undefined,
        object,
      );
  const text = (path: string): string | undefined => {
    const value = evaluator.assumptions.pick(given(path))?.value;
    return typeof value === 'string' ? value : undefined;
  };
  const referenceTo = ({ declaration, name }: ClassValue): Reference => {
    const key = keyOf(
      (declaration?.node ?? node).getSourceFile().fileName,
      declaration?.name ?? name,
    );
    return new Reference(key, name, () => reader.read(fileOf({ key }), declaration?.name ?? name));
  };
  const lower = new MappingArguments({ evaluator, node, report, referenceTo });
  const read = (names: readonly string[], prefix = ''): Options =>
    Object.fromEntries(
      names
        .map((name) => [name, lower.option(name, given(prefix + name), 0)] as const)
        .filter(([, value]) => value !== undefined),
    );

  const strategy = given('namingStrategy');
  const namingStrategy = readNamingStrategy(evaluator, strategy, node);
  if (strategy && !namingStrategy) {
    const cause =
      strategy instanceof Unknown ? describeUnknown(strategy) : 'no class that can be followed';
    report(
      `The naming strategy is ${cause}. Default names are shown; the namingStrategy setting overrides that.`,
    );
  }
  for (const path of NOT_FOLLOWED.filter(given))
    report(`The \`${path}\` option is not followed, and may change the tables or the SQL.`);
  for (const spread of object.spreads)
    problems.push(
      problemAt(
        spread.node,
        `The options that come from \`${spread.name}\` are taken to change no name and no SQL.`,
        'assumption',
      ),
    );

  const [provider, repository, subscribers] = [
    'metadataProvider',
    'entityRepository',
    'subscribers',
  ].map(given);
  return {
    file: node.getSourceFile().fileName,
    starts,
    options: {
      ...read(PASSED),
      ...mapValues(PASSED_WITHIN, (names, key) => read(names, `${key}.`)),
    },
    namingStrategy,
    provider: provider
      ? provider instanceof Unknown && /TsMorph/.test(provider.name)
        ? 'ts-morph'
        : 'reflect-metadata'
      : undefined,
    entities: given('autoLoadEntities') ? undefined : namesIn(evaluator, given('entities')),
    repository: repository instanceof ClassValue ? referenceTo(repository) : undefined,
    hasSubscribers: Array.isArray(subscribers) ? subscribers.length > 0 : Boolean(subscribers),
    migrations: {
      path: text('migrations.pathTs') ?? text('migrations.path'),
      isTransactional: given('migrations.transactional') !== false,
      isAllOrNothing: given('migrations.allOrNothing') !== false,
    },
    offer: offerOf(evaluator, object, node, { url: 'clientUrl', database: 'dbName', user: 'user' }),
    problems,
  };
}

export function fingerprintOf({ options, namingStrategy }: Omit<Settings, 'provider'>): string {
  return JSON.stringify([options, namingStrategy?.fingerprint]);
}

function namesIn(evaluator: Evaluator, list: Value): string[] | undefined {
  const names = [list]
    .flat()
    .map(
      (item) =>
        schemaOf(evaluator, item)?.name ?? (item instanceof ClassValue ? item.name : undefined),
    );
  return names.every((name) => name !== undefined) ? names : undefined;
}
