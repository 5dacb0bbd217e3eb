import { EntityGraph } from '../../adapter/classes/entity-graph';
import { fileOf, type Mapping } from '../../adapter/classes/mapping';
import type { ProjectSettings } from '../../model/analysis';
import { append } from '../../model/group-by';
import { folderOf, isInside, nearest, sharedDepth } from '../../workspace/paths';
import type { Workspace } from '../../workspace/workspace';
import { withAlapaNaming } from './alapa/configuration';
import type { DataSource, Naming } from './data-source-options';
import { givenTableName, tableDecorationOf } from './mapping/decorations';
import { builtInStrategy } from './naming-strategy';
import {
  isDistinct,
  isInUse,
  isScript,
  mayHold,
  packageOf,
  RivalSources,
  scopeOf,
} from './rival-sources';

/** Entities that live in one database, under one set of naming options. */
export interface Application {
  readonly root: string;
  readonly entities: readonly Mapping[];
  readonly graph: EntityGraph;
  readonly dataSource?: DataSource;
  readonly naming: Naming;
  readonly dialect: string;
  /** Missing where every data source writes the same SQL. */
  readonly rivals?: RivalSources;
}

const DRIVERS: Readonly<Record<string, string>> = {
  pg: 'postgres',
  mysql2: 'mysql',
  mysql: 'mysql',
  sqlite3: 'sqlite',
  'better-sqlite3': 'better-sqlite3',
  mssql: 'mssql',
};

/**
 * Sorts entities into applications. Each entity goes to the data sources that list it, else to the
 * nearest. Two entities of one name are never in one application, and a shared one can be in several.
 */
export function findApplications(
  workspace: Workspace,
  graph: EntityGraph,
  dataSources: readonly DataSource[],
  settings: ProjectSettings,
): Application[] {
  const ranked = rank(workspace, dataSources);
  const distinct = ranked.filter(isDistinct);
  const inUse = distinct.length > 1 ? distinct.filter((source) => isInUse(workspace, source)) : [];
  const ofScripts = new Set(ranked.filter((source) => isScript(workspace, source.file)));
  const ofApps = inUse.filter((source) => source.whole && !ofScripts.has(source));
  const dialectOf = (source: DataSource | undefined): string => source?.dialect ?? 'postgres';
  const groups = new Map<string, Mapping[]>();
  const sources = new Map<string, DataSource | undefined>();
  for (const entity of graph.entities) {
    // A script often leaves out options that the app has, and makes no second database by that.
    const isInApp =
      ofScripts.size > 0 && ofApps.some((source) => mayHold(workspace, source, entity));
    const counts = (source: DataSource): boolean => !isInApp || !ofScripts.has(source);
    const first = dataSourceFor(workspace, entity, ranked.filter(counts));
    const sharing = inUse
      .filter(counts)
      .filter(
        (source) => dialectOf(source) === dialectOf(first) && mayHold(workspace, source, entity),
      );
    for (const source of [first, ...sharing]) {
      const key = source
        ? [
            packageOf(workspace, source.file),
            dialectOf(source),
            fingerprintOf(source.naming),
          ].join()
        : (workspace.listing.rootOf(fileOf(entity)) ?? '');
      if (groups.get(key)?.at(-1) !== entity) append(groups, key, entity);
      if (!sources.has(key)) sources.set(key, source);
    }
  }

  const sqlOf = (source: DataSource | undefined): string =>
    fingerprintOf(overridden(source?.naming ?? {}, settings));
  const rivalsOf = (own: DataSource | undefined): RivalSources | undefined => {
    const same = new Set(distinct.filter((source) => sqlOf(source) === sqlOf(own)));
    return own && distinct.some((source) => !same.has(source))
      ? new RivalSources(workspace, [...new Set([own, ...distinct])], own, same.add(own))
      : undefined;
  };

  const applications = [...groups].flatMap(([key, seeds]) =>
    splitByName(seeds).map((part): Application => {
      const dataSource = sources.get(key);
      const reached = part.length < graph.entities.length ? graph.reachableFrom(part) : undefined;
      const entities = reached
        ? graph.entities.filter((entity) => reached.has(entity))
        : graph.entities;
      const folder = commonFolder(part.map(fileOf));
      const dialect = dataSource
        ? (dataSource.dialect ?? 'postgres')
        : dialectByDriver(workspace, `${folder}/file`);
      const root =
        part.length < seeds.length
          ? folder
          : packageOf(workspace, dataSource?.file ?? `${folder}/file`);
      return {
        root,
        entities,
        graph:
          entities.length === graph.entities.length
            ? graph
            : new EntityGraph(entities, graph.notation),
        dataSource,
        dialect,
        rivals: rivalsOf(dataSource),
        naming: overridden(withAlapaNaming(dataSource?.naming ?? {}, part, graph), settings),
      };
    }),
  );
  applications.sort((left, right) => right.entities.length - left.entities.length);
  return applications.filter(
    (application, index) =>
      !applications.slice(0, index).some((larger) => includes(larger, application)),
  );
}

/** The most telling first: those for Postgres, those that are seen to reach TypeORM, those that name things. */
function rank(workspace: Workspace, dataSources: readonly DataSource[]): DataSource[] {
  const settled = new Set(
    dataSources
      .filter(({ origin, whole }) => origin === 'call' && whole)
      .map(({ file }) => packageOf(workspace, file)),
  );
  const score = ({ dialect, naming, origin }: DataSource): number =>
    (dialect === undefined || dialect === 'postgres' ? 8 : 0) +
    (naming.strategy ? 4 : 0) +
    (naming.entityPrefix || naming.schema ? 2 : 0) +
    (origin === 'call' ? 1 : 0);
  return dataSources
    .filter(({ origin, file }) => origin === 'call' || !settled.has(packageOf(workspace, file)))
    .sort((left, right) => score(right) - score(left));
}

function dataSourceFor(
  workspace: Workspace,
  entity: Mapping,
  all: readonly DataSource[],
): DataSource | undefined {
  const file = fileOf(entity);
  const root = workspace.listing.rootOf(file);
  const isBeside = (source: DataSource): boolean =>
    isInside(packageOf(workspace, source.file), file);
  // A glob is relative to its own package, while a class can be imported from anywhere.
  const claiming = all.filter(
    (source) => source.lists(entity) || (isBeside(source) && source.matches(entity)),
  );
  const open = all.filter((source) => !source.listsEntities && isBeside(source));
  const near = all.filter(
    (source) => isBeside(source) || workspace.listing.rootOf(source.file) === root,
  );
  const candidates = [claiming, open, near].find((list) => list.length) ?? [];
  const closest = nearest(candidates, file, (source) => source.file);
  // Within one app, rank decides. In a repository of several, place does.
  return closest && candidates.find((source) => isInside(scopeOf(workspace, closest), source.file));
}

export function fingerprintOf({ strategy, schema, entityPrefix, others }: Naming): string {
  return JSON.stringify([strategy?.fingerprint ?? 'default', schema, entityPrefix, others ?? {}]);
}

function overridden(naming: Naming, settings: ProjectSettings): Naming {
  return {
    ...naming,
    strategy: settings.namingStrategy ? builtInStrategy(settings.namingStrategy) : naming.strategy,
    schema: settings.schema ?? naming.schema,
    entityPrefix: settings.entityPrefix ?? naming.entityPrefix,
  };
}

/** Parts entities where the folders of two namesakes part, until no namesakes are left together. */
function splitByName(entities: readonly Mapping[]): (readonly Mapping[])[] {
  const seen = new Map<string, Mapping>();
  for (const entity of entities) {
    const name = [
      entity.name,
      tableDecorationOf(entity)?.decorator === 'ChildEntity' ? entity.parent?.key : '',
    ].join();
    const namesake = seen.get(name);
    seen.set(name, entity);
    if (!namesake || isTolerable(entity, namesake)) continue;
    const depth = sharedDepth(fileOf(namesake), fileOf(entity));
    const folder = fileOf(entity)
      .split('/')
      .slice(0, depth + 1)
      .join('/');
    const inside = entities.filter((candidate) => isInside(folder, fileOf(candidate)));
    if (inside.length === entities.length) continue;
    return [entities.filter((candidate) => !inside.includes(candidate)), inside].flatMap(
      splitByName,
    );
  }
  return [entities];
}

/** TypeORM tells classes apart by identity, so namesakes with different tables can be in one app. */
function isTolerable(entity: Mapping, namesake: Mapping): boolean {
  const [first, second] = [entity, namesake].map(givenTableName);
  return (
    first !== undefined &&
    second !== undefined &&
    first !== second &&
    !/\/(?:apps|services|packages)$/.test(commonFolder([entity, namesake].map(fileOf)))
  );
}

function commonFolder(files: readonly string[]): string {
  let folder = folderOf(files[0] ?? '/');
  for (const file of files)
    while (!isInside(folder, file) && folderOf(folder) !== folder) folder = folderOf(folder);
  return folder;
}

function dialectByDriver({ packages }: Workspace, file: string): string {
  return (
    Object.entries(DRIVERS).find(([driver]) => packages.declaredRange(driver, file))?.[1] ??
    'postgres'
  );
}

/** A plugin's entities pull in those of the core, which then need no application of their own. */
function includes(larger: Application, smaller: Application): boolean {
  const held = new Set(larger.entities);
  return (
    fingerprintOf(larger.naming) === fingerprintOf(smaller.naming) &&
    smaller.entities.every((entity) => held.has(entity))
  );
}
