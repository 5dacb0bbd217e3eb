import { maxBy } from 'es-toolkit';
import { EntityGraph } from '../../adapter/classes/entity-graph';
import { fileOf, type Mapping } from '../../adapter/classes/mapping';
import type { Notation } from '../../adapter/classes/notation';
import type { IndexerContext } from '../../adapter/indexer';
import { problemInFile } from '../../adapter/source-places';
import { groupBy } from '../../model/group-by';
import type { Problem } from '../../model/source';
import { folderOf, foldersUpFrom, isInside, sharedDepth } from '../../workspace/paths';
import { fingerprintOf, type Configuration, type Settings } from './configuration';
import { builtInStrategy } from './naming-strategy';

/** The entities that one instance of MikroORM discovers. */
export interface Application {
  readonly root: string;
  /** One of its files, to tell which packages it has. */
  readonly file: string;
  readonly graph: EntityGraph;
  readonly dialect: string;
  readonly settings: Settings;
  /** The likeliest first. */
  readonly configurations: readonly Configuration[];
  readonly problems: readonly Problem[];
}

const DIALECTS = {
  postgresql: 'postgres',
  pglite: 'postgres',
  mysql: 'mysql',
  mariadb: 'mariadb',
  mssql: 'mssql',
  oracledb: 'oracle',
  sqlite: 'sqlite',
  'better-sqlite': 'sqlite',
  libsql: 'sqlite',
  mongodb: 'mongodb',
};

/** Entities go together where they share a project or a list, or where a relation ties them. */
export function findApplications(
  context: IndexerContext,
  entities: readonly Mapping[],
  configurations: readonly Configuration[],
  notation: Notation,
): Application[] {
  const { packages, compilerOptions, listing, roots } = context.workspace;
  const projectOf = (file: string): string => {
    const config = compilerOptions.configFor(file);
    const folders = [
      packages.owning(file)?.folder,
      config && folderOf(config),
      listing.rootOf(file),
    ];
    return (
      maxBy(
        folders.filter((folder) => folder !== undefined),
        ({ length }) => length,
      ) ?? folderOf(file)
    );
  };
  const homes = new Map(entities.map((entity) => [entity, projectOf(fileOf(entity))]));
  const join = (members: readonly Mapping[]): void => {
    const joined = new Set(members.map((member) => homes.get(member)));
    const [first = ''] = joined;
    if (joined.size > 1)
      for (const [entity, home] of homes) if (joined.has(home)) homes.set(entity, first);
  };
  const whole = new EntityGraph(entities, notation);
  for (const entity of entities)
    join([entity, ...whole.targetsOf(entity), ...whole.familyOf(entity)]);

  const groups: readonly Mapping[][] = [
    ...groupBy(entities, (entity) => homes.get(entity)).values(),
  ];
  // Raw SQL needs no entities, so a project without any still gets an application to run it in.
  return (groups.length ? groups : [[]]).map((members) => {
    const files = members.length
      ? members.map(fileOf)
      : [configurations[0]?.file ?? `${roots[0]}/index.ts`];
    const [file = ''] = files;
    const root =
      foldersUpFrom(projectOf(file)).find((folder) =>
        files.every((each) => isInside(folder, each)),
      ) ?? projectOf(file);
    const own = configurationsFor(members, file, configurations, projectOf);
    return applicationOf(context, {
      root,
      file,
      graph: new EntityGraph(members, notation),
      configurations: own,
    });
  });
}

/** Those that may be the entities' own, from the nearest project that has any. */
function configurationsFor(
  entities: readonly Mapping[],
  file: string,
  all: readonly Configuration[],
  projectOf: (file: string) => string,
): Configuration[] {
  const listing = all.filter(
    (each) =>
      each.entities?.some((name) => entities.some((entity) => entity.name === name)) ?? true,
  );
  const closeness = (each: Configuration): number =>
    projectOf(each.file) === projectOf(file) ? Infinity : sharedDepth(projectOf(each.file), file);
  const nearest = Math.max(...listing.map(closeness));
  return listing
    .filter((each) => closeness(each) === nearest)
    .sort((left, right) => Number(right.starts) - Number(left.starts));
}

function applicationOf(
  { workspace: { packages }, settings: overrides }: IndexerContext,
  found: Pick<Application, 'root' | 'file' | 'graph' | 'configurations'>,
): Application {
  const [first, ...others] = found.configurations;
  const has = (name: string): boolean =>
    [found.file, first?.file].some(
      (file) => file && packages.declaredRange(`@mikro-orm/${name}`, file),
    );
  const rival =
    first &&
    others.find(
      (other) => other.starts === first.starts && fingerprintOf(other) !== fingerprintOf(first),
    );
  const strategy =
    overrides.namingStrategy &&
    builtInStrategy(
      `${overrides.namingStrategy === 'snake' ? 'Underscore' : 'EntityCase'}NamingStrategy`,
    );
  const problems = (first?.problems ?? []).filter(
    ({ message }) => !(strategy && message.startsWith('The naming strategy')),
  );
  if (rival)
    problems.push(
      problemInFile(
        rival.file,
        `These options give other SQL than those in ${first.file.replace(/.*\//, '')}, and nothing tells which a query runs with.`,
      ),
    );
  return {
    ...found,
    dialect: Object.entries(DIALECTS).find(([driver]) => has(driver))?.[1] ?? 'postgres',
    settings: {
      options: { ...first?.options, ...(overrides.schema && { schema: overrides.schema }) },
      namingStrategy: strategy || first?.namingStrategy,
      provider: first?.provider ?? (!first && has('reflection') ? 'ts-morph' : 'reflect-metadata'),
    },
    problems,
  };
}
