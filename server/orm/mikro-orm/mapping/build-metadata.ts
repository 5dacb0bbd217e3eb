import { uniqBy } from 'es-toolkit';
import type { EntityGraph } from '../../../adapter/classes/entity-graph';
import { buildAroundFaults, type Fault, type Step } from '../../../adapter/classes/faults';
import {
  ancestryOf,
  ENTITY_SCHEMA,
  optionsOf,
  type Mapping,
} from '../../../adapter/classes/mapping';
import type { Settings } from '../configuration';
import type { Internal, MikroOrm } from '../library';
import { withCheckedNames } from './compiled-names';
import { CLASS_DECORATORS, SCALAR } from './decorations';
import { EntityClasses } from './entity-classes';
import { createProvider } from './provider';

/** What MikroORM made of an application's entities. */
export interface Discovery {
  /** It is never connected. Each query gets a fork of it. */
  readonly em: Internal;
  /** The `EntityMetadata` of each entity, by the key of its mapping. */
  readonly entities: ReadonlyMap<string, Internal>;
  /** Those of the junction tables too. */
  readonly all: readonly Internal[];
  /** The tables and views that its schema generator would make. */
  readonly schema: Internal;
  readonly faults: readonly Fault[];
}

/** Runs the real discovery, without the decorators that it rejects. */
export function discover(library: MikroOrm, graph: EntityGraph, settings: Settings): Discovery {
  const parts = uniqBy(
    [...graph.entities, ...graph.entities.flatMap(ancestryOf)],
    ({ key }) => key,
  );
  const steps = parts.flatMap((mapping) =>
    mapping.decorations.map((decoration, position) => ({ mapping, position, decoration })),
  );
  const tryBuild = (chosen: readonly Step[]): Omit<Discovery, 'faults'> | Error => {
    const { MetadataStorage, EntitySchema } = library.api;
    try {
      return build(library, chosen, settings);
    } catch (error) {
      return error instanceof Error ? error : new Error(String(error));
    } finally {
      // Both are global, and would keep every stand-in for ever.
      MetadataStorage.clear();
      EntitySchema.REGISTRY.clear();
    }
  };
  return buildAroundFaults(
    { tryBuild, lateness, blame: (error, all) => blame(error, all, graph) },
    steps,
    [],
  );
}

/** `MikroORM.init()` is avoided: it reads `.env` and the environment, imports files, and connects. */
function build(
  library: MikroOrm,
  steps: readonly Step[],
  settings: Settings,
): Omit<Discovery, 'faults'> {
  const { api } = library;
  const classes = new EntityClasses(library);
  classes.apply(steps);
  const options = classes.realize(settings.options);
  const config = new api.Configuration(
    {
      ...options,
      driver: api.PostgreSqlDriver,
      dbName: 'none',
      entities: [...classes.declared.values()],
      namingStrategy: settings.namingStrategy?.create(api),
      metadataProvider: createProvider(settings.provider, classes),
      metadataCache: { enabled: false },
      discovery: { ...options.discovery, warnWhenNoEntities: false },
      logger: () => undefined,
    },
    false,
  );
  const driver = config.getDriver();
  disconnect(driver.getConnection());
  const discovery = new api.MetadataDiscovery(
    new api.MetadataStorage(),
    driver.getPlatform(),
    config,
  );
  const metadata: Internal = withCheckedNames(
    api,
    (): Internal => discovery.discoverSync(),
    withEmbeddables,
  );
  classes.isDiscovering = false;

  driver.setMetadata(metadata);
  const em = driver.createEntityManager(false);
  metadata.decorate(em);
  const entities = [...classes.declared].flatMap(([{ key }, declared]): [string, Internal][] => {
    const meta = metadata.find(
      library.line === 6 ? declared.name : (declared.meta?.class ?? declared),
    );
    return meta ? [[key, meta]] : [];
  });
  const schema = new api.SqlSchemaGenerator(em).getTargetSchema();
  return { em, entities: new Map(entities), all: [...metadata], schema };
}

function withEmbeddables(metadata: Iterable<Internal>): Internal[] {
  const all = new Set(metadata);
  for (const meta of all) {
    const targets = meta.props.map((property: Internal) => property.targetMeta);
    for (const other of [meta.root, ...(meta.polymorphs ?? []), ...targets])
      if (other) all.add(other);
  }
  return [...all];
}

function disconnect(connection: Internal): void {
  const refuse = (): never => {
    throw new Error('It asked for a connection, which ORM Lens never gives it.');
  };
  Object.assign(connection, {
    connect: refuse,
    ensureConnection: refuse,
    createKyselyDialect: refuse,
    execute: refuse,
  });
  // Without a `connection`, the Knex inside 6 makes no pool.
  connection.getKnexOptions = (client: unknown): object => ({
    client,
    log: { warn: () => undefined },
  });
}

function lateness({ decoration }: Step): number {
  const { decorator, args } = decoration;
  const { primary, mappedBy } = optionsOf(decoration);
  if (decorator === 'PrimaryKey' || primary) return 0;
  if (CLASS_DECORATORS.has(decorator)) return 1;
  if (SCALAR.test(decorator)) return 2;
  if (!decorator.includes('To')) return decorator === 'Embedded' ? 3 : 6;
  return mappedBy || typeof args[1] === 'string' ? 5 : 4;
}

/** Most of its errors start with the `Entity.property` or the entity that is at fault. */
function blame({ message }: Error, steps: readonly Step[], graph: EntityGraph): Step | undefined {
  const stepOf = (entity: Mapping, property: string | undefined): Step | undefined => {
    const keys = ancestryOf(entity).map(({ key }) => key);
    return steps.find(({ mapping, decoration }) =>
      property === undefined || decoration.decorator === ENTITY_SCHEMA
        ? mapping.key === entity.key && CLASS_DECORATORS.has(decoration.decorator)
        : keys.includes(mapping.key) && decoration.property === property,
    );
  };
  const mentions = [...message.matchAll(/([\w$]+)(?:\.([\w$]+))?/g)].filter(
    ({ index, 2: property }) => property || !index,
  );
  for (const [, name, property] of mentions) {
    const entity = graph.entities.find((each) => each.name === name);
    const step = entity && stepOf(entity, property);
    if (step) return step;
  }
  return undefined;
}
