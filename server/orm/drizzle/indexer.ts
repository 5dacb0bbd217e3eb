import { isSameList } from '../../adapter/classes/same-list';
import type { IndexedApplication, Indexer, IndexerContext } from '../../adapter/indexer';
import { problemAt, problemInFile, uniqueProblems } from '../../adapter/source-places';
import { groupBy } from '../../model/group-by';
import type { Schema } from '../../model/schema';
import type { Problem } from '../../model/source';
import { folderOf, relativeTo } from '../../workspace/paths';
import { findApplications, type Application } from './applications';
import { CONFIGURES_KIT, readConfigurations } from './configuration';
import { findDatabases, MAKES_DATABASE } from './databases';
import { notSupported, otherDialectsIn } from './dialects';
import { DRIZZLE, drizzleFor } from './library';
import { migrationSetOf } from './migrations/migration-set';
import type { ApplicationFacts, DrizzleContext } from './project';
import { DrizzleHost } from './queries/drizzle-host';
import type { DrizzleSession } from './queries/drizzle-session';
import { idOf } from './queries/internals';
import { describeSchema } from './schema/describe-schema';
import { findDeclarations } from './schema/find-declarations';
import { readDeclarations, type Declarations } from './schema/read-declarations';
import { DRIZZLE_VOCABULARY } from './vocabulary';

const INDEX = 'Drizzle index';

/** Finds the tables, sorts them into applications, and keeps the schema of each. */
export class DrizzleIndexer implements Indexer {
  /** What the last index searched the files for, and where it found that. */
  private searched: RegExp[] = [];
  private matches: readonly string[] = [];

  constructor(private readonly context: IndexerContext) {}

  index(): ReturnType<Indexer['index']> {
    const { workspace } = this.context;
    if (!isSameList(this.matches, workspace.filesMatching(...this.searched)))
      workspace.memos.delete(INDEX);
    return workspace.memos.get(INDEX, () => this.indexAll());
  }

  private indexAll(): ReturnType<Indexer['index']> {
    const { workspace, settings } = this.context;
    const env = settings.env ?? {};
    const declaring: RegExp[] = [];
    const origins = findDeclarations(workspace, declaring);
    this.searched = [...declaring, CONFIGURES_KIT, MAKES_DATABASE];
    this.matches = workspace.filesMatching(...this.searched);

    const problems = otherDialectsIn(workspace).map(({ file, dialect }) =>
      problemInFile(file, notSupported(dialect)),
    );
    const sample = origins[0]?.node.getSourceFile().fileName ?? `${workspace.roots[0]}/index.ts`;
    const session = new DrizzleHost(this.contextAt(sample), { goals: [] });
    const declarations = readDeclarations(session, origins, problems);
    const configurations = readConfigurations(workspace, env);
    const found = findApplications(
      session,
      declarations.tables,
      configurations,
      findDatabases(session),
    );
    const applications = found.map((application) =>
      this.indexApplication(session, application, { found, declarations, problems }),
    );
    return { applications, problems: uniqueProblems(problems) };
  }

  private contextAt(file: string): DrizzleContext {
    const { workspace, settings, trusted } = this.context;
    const drizzle = drizzleFor(workspace, file, { trusted, version: settings.versions?.[DRIZZLE] });
    return { workspace, env: settings.env ?? {}, drizzle };
  }

  private indexApplication(
    session: DrizzleSession,
    application: Application,
    whole: { found: readonly Application[]; declarations: Declarations; problems: Problem[] },
  ): IndexedApplication {
    const { found, declarations, problems } = whole;
    const { root, configuration, tables: declared, databases } = application;
    const context = this.contextAt(`${root}/index.ts`);
    const { info, note, doubt } = context.drizzle;
    if (note) problems.push(note);
    if (doubt) problems.push({ message: doubt, kind: 'unresolved' });

    const reals = new Set(declared.map(({ handle }) => handle.real));
    const relations = declarations.relations.filter(({ handle }) => reals.has(handle.real.table));
    const casings = this.casingsOf(application, problems);
    const { tables, entities } = describeSchema(
      session,
      { tables: declared, relations },
      casings[0],
      problems,
    );
    const idIn = (real: unknown): string | undefined => idOf(session.drizzle, real);
    const unmanaged = new Set([...application.unmanaged].map(({ handle }) => idIn(handle.real)));

    const listed = new Map(databases.flatMap(({ schema }) => schema));
    const relationsByTable = groupBy(declarations.relations, ({ handle }) =>
      idIn(handle.real.table),
    );
    const allIds = new Set(declarations.tables.map(({ handle }) => idIn(handle.real)));
    const entityNames = new Map(entities.map(({ table, name }) => [table, name]));
    const dialects = databases.map(({ options }) => ('dialect' in options ? options.dialect : ''));
    const facts: ApplicationFacts = {
      casings,
      otherDialect: tables.length || dialects.includes('') ? undefined : dialects[0],
      tableByKey: (key) =>
        (
          declared.find(({ handle }) => handle === listed.get(key)) ??
          declared.find(({ origin }) => (origin.path.at(-1) ?? origin.name) === key)
        )?.origin,
      relationsOf: (id) => relationsByTable.get(id)?.map(({ origin }) => origin) ?? [],
      entityOf: (id) => entityNames.get(id),
      isElsewhere: (id) => allIds.has(id) && !entityNames.has(id),
    };
    return {
      schema: {
        ...this.identityOf(application, found),
        dialect: 'postgres',
        library: info,
        tables: tables.map((table) =>
          unmanaged.has(table.id) ? { ...table, unmanaged: true } : table,
        ),
        entities,
      },
      vocabulary: DRIZZLE_VOCABULARY,
      offers: [configuration, ...databases].flatMap((each) => each?.offer ?? []),
      migrations: () => migrationSetOf(this.context.workspace, application),
      entityFacts: () => [],
      openSession: (options) => new DrizzleHost({ ...context, application: facts }, options),
    };
  }

  /** Queries are written under the `casing` of `drizzle()`, and migrations under that of drizzle-kit. */
  private casingsOf(
    { configuration, databases }: Application,
    problems: Problem[],
  ): (string | undefined)[] {
    const { namingStrategy } = this.context.settings;
    if (namingStrategy) return [namingStrategy === 'snake' ? 'snake_case' : undefined];
    const seen = databases.flatMap(({ node, options }) =>
      options.kind === 'seen' ? { node, casing: options.casing } : [],
    );
    const expected = configuration?.casing;
    const agrees = ({ casing }: (typeof seen)[number]): boolean => casing === expected;
    const [first] = seen;
    if (configuration && first && !seen.some(agrees)) {
      const [here, there] = [first.casing, expected].map((each) => each ?? 'not set');
      const message = `\`casing\` is ${here} here and ${there} in ${configuration.file.replace(/.*\//, '')}, so queries and migrations may name a column differently.`;
      problems.push(problemAt(first.node, message, 'assumption'));
    }
    const casings = [...seen.filter(agrees), ...seen].map(({ casing }) => casing);
    return casings.length ? [...new Set(casings)] : [expected];
  }

  private identityOf(
    application: Application,
    all: readonly Application[],
  ): Pick<Schema, 'id' | 'name' | 'root'> {
    const { listing, packages } = this.context.workspace;
    const { root, configuration } = application;
    const base = listing.rootOf(`${root}/index.ts`) ?? folderOf(root);
    const pathTo = (inner: string): string =>
      [base.replace(/.*\//, ''), relativeTo(base, inner)].filter(Boolean).join('/');
    const isAlone = all.every((other) => other === application || other.root !== root);
    const path = pathTo(isAlone ? root : (configuration?.file ?? root));
    const name = isAlone ? packages.owning(`${root}/index.ts`)?.name : undefined;
    return { id: `${path} (drizzle)`, name: name ?? path, root };
  }
}
