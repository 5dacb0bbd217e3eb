import { EntityGraph } from '../../adapter/classes/entity-graph';
import { EntityFinder } from '../../adapter/classes/find-entities';
import { fileOf, type Mapping } from '../../adapter/classes/mapping';
import { MappingReader } from '../../adapter/classes/mapping-reader';
import { isSameList } from '../../adapter/classes/same-list';
import type { IndexedApplication, Indexer, IndexerContext } from '../../adapter/indexer';
import type { SessionOptions } from '../../adapter/queries/session';
import { uniqueProblems } from '../../adapter/source-places';
import type { ProjectSettings } from '../../model/analysis';
import type { Schema, Table } from '../../model/schema';
import type { Problem } from '../../model/source';
import { relativeTo } from '../../workspace/paths';
import { Exposures } from './alapa/exposure';
import { findApplications, type Application } from './applications';
import type { DataSource } from './data-source-options';
import { findDataSources } from './data-sources';
import { findDependency, importPathFor } from './dependency';
import { lineFor } from './fork-line';
import { typeormFor } from './library';
import { ApplicationSchema } from './mapping/application-schema';
import { lazyPropertiesOf } from './mapping/lazy-properties';
import { TYPEORM_NOTATION } from './mapping/notation';
import { migrationSetOf } from './migrations/migration-set';
import { TypeormHost } from './queries/typeorm-host';
import { TypeormSession } from './queries/typeorm-session';
import { withViewSql } from './queries/view-sql';
import { TYPEORM_VOCABULARY } from './queries/vocabulary';
import { findSubscribers } from './subscribers';

const INDEX = 'TypeORM index';

/** Finds the entities, sorts them into applications, and keeps the schema of each. */
export class TypeormIndexer implements Indexer {
  private readonly finder: EntityFinder;
  private readonly env: Readonly<Record<string, string>>;
  private inputs: readonly unknown[] = [];
  private schemas = new Map<string, ApplicationSchema>();

  constructor(private readonly context: IndexerContext) {
    this.env = context.settings.env ?? {};
    this.finder = new EntityFinder(
      context.workspace,
      new MappingReader(context.workspace, this.env, TYPEORM_NOTATION),
    );
  }

  index(): ReturnType<Indexer['index']> {
    const { workspace } = this.context;
    const { entities, problems } = this.finder.find();
    const dataSources = findDataSources(workspace, this.env);
    // Most edits are to files that map nothing, and should cost nothing here.
    const inputs = [...entities, ...dataSources, JSON.stringify(problems)];
    if (!isSameList(inputs, this.inputs)) workspace.memos.delete(INDEX);
    this.inputs = inputs;
    return workspace.memos.get(INDEX, () => this.indexAll(entities, dataSources, problems));
  }

  private indexAll(
    entities: readonly Mapping[],
    dataSources: readonly DataSource[],
    problems: Problem[],
  ): ReturnType<Indexer['index']> {
    const { workspace, settings } = this.context;
    const found = findApplications(
      workspace,
      new EntityGraph(entities, TYPEORM_NOTATION),
      dataSources,
      settings,
    );
    // Raw SQL needs no entities, so a project without any still gets an application to run it in.
    const bare: Application = {
      root: workspace.roots[0] ?? '/',
      entities: [],
      graph: new EntityGraph([], TYPEORM_NOTATION),
      naming: {},
      dialect: 'postgres',
      dataSource: dataSources[0],
    };
    const previous = this.schemas;
    this.schemas = new Map();
    const applications = (found.length ? found : [bare]).map((application) =>
      this.indexApplication(application, dataSources, previous, problems),
    );
    return { applications, problems: uniqueProblems(problems) };
  }

  private indexApplication(
    application: Application,
    dataSources: readonly DataSource[],
    previous: ReadonlyMap<string, ApplicationSchema>,
    problems: Problem[],
  ): IndexedApplication {
    const { workspace, settings, trusted } = this.context;
    const {
      root,
      dataSource,
      entities: [sample],
    } = application;
    const sampleFile = sample ? fileOf(sample) : `${root}/index.ts`;
    const dependency = findDependency(workspace, sampleFile);
    const { line, note } = lineFor(workspace, dependency, sampleFile, settings);
    const typeorm = typeormFor(dependency, line, trusted);
    const assumed = note && typeorm.info.origin === 'bundled' ? [note] : [];
    const { id, name } = this.nameOf(application);
    const earlier = previous.get(id);
    const built = earlier?.suits(application, typeorm)
      ? earlier
      : new ApplicationSchema(application, typeorm, workspace.memos);
    this.schemas.set(id, built);

    const { entities, tables, problems: own } = built.update(application.graph);
    const exposures = new Exposures(workspace, this.env, application.graph);
    problems.push(
      ...own,
      ...built.strategyProblems,
      ...exposures.problems,
      ...(dataSource?.problems ?? []),
      ...assumed,
      ...(typeorm.problem ? [typeorm.problem] : []),
    );
    const openSession = (options: SessionOptions): TypeormSession =>
      new TypeormHost(
        {
          workspace,
          env: this.env,
          typeorm,
          graph: built.graph,
          metadata: built.metadata(),
          rivals: application.rivals,
          doubts: [...assumed, ...doubtsAbout(application, built, settings)],
          subscribers: () => findSubscribers(workspace, root, dataSources),
        },
        options,
      );
    const schema: Schema = {
      id,
      name,
      root,
      dialect: application.dialect,
      library: typeorm.info,
      tables: tables.map((table) =>
        withViewSql(withDialectIndexes(table, application.dialect), {
          built,
          memos: workspace.memos,
          openSession,
          problems,
        }),
      ),
      entities: entities.map((entity) => exposures.addToEntity(entity)),
      importPath: importPathFor(workspace, sampleFile),
    };
    return {
      schema,
      vocabulary: { ...TYPEORM_VOCABULARY, properties: lazyPropertiesOf(built.graph) },
      offers: dataSource?.offer ? [dataSource.offer] : [],
      migrations: () => migrationSetOf(this.context, application, dataSources, typeorm),
      entityFacts: () => built.facts(id).map((facts) => exposures.addToFacts(facts)),
      openSession,
    };
  }

  private nameOf({ root }: Application): { id: string; name: string } {
    const { listing, packages } = this.context.workspace;
    const base = listing.rootOf(root) ?? root;
    const owner = packages.owning(`${root}/index.ts`);
    const path = [base.replace(/.*\//, ''), relativeTo(base, root)].filter(Boolean).join('/');
    const name = owner?.folder === root && owner.name ? owner.name : path;
    // Several data sources can share a folder.
    const twins = [...this.schemas.keys()].filter(
      (id) => id === path || id.startsWith(`${path} (`),
    ).length;
    return twins
      ? { id: `${path} (${twins + 1})`, name: `${name} (${twins + 1})` }
      : { id: path, name };
  }
}

/** What was assumed or could not be read of the names in an application's SQL, unless a setting tells. */
function doubtsAbout(
  { dataSource }: Application,
  { strategyProblems }: ApplicationSchema,
  settings: ProjectSettings,
): Problem[] {
  return [
    ...[...(dataSource?.unread ?? [])].flatMap(([setting, problem]) =>
      settings[setting] === undefined ? problem : [],
    ),
    ...strategyProblems.filter(({ message }) => /(?:table|column)Name\(\)/i.test(message)),
  ];
}

/** MySQL gives every foreign key an index of its own accord. */
function withDialectIndexes(table: Table, dialect: string): Table {
  if (!/mysql|mariadb/.test(dialect)) return table;
  const implied = table.foreignKeys.map(({ name, columns }) => ({
    name,
    kind: 'index' as const,
    columns,
    unique: false,
  }));
  return { ...table, indexes: [...table.indexes, ...implied] };
}
