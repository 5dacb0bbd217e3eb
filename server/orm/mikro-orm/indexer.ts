import { EntityFinder } from '../../adapter/classes/find-entities';
import { MappingReader } from '../../adapter/classes/mapping-reader';
import { isSameList } from '../../adapter/classes/same-list';
import type { IndexedApplication, Indexer, IndexerContext } from '../../adapter/indexer';
import { uniqueProblems } from '../../adapter/source-places';
import type { Schema } from '../../model/schema';
import type { Problem } from '../../model/source';
import { relativeTo } from '../../workspace/paths';
import { findApplications, type Application } from './applications';
import { fingerprintOf } from './configuration';
import { findConfigurations } from './find-configurations';
import { mikroOrmFor } from './library';
import { ApplicationSchema } from './mapping/application-schema';
import { notationFor } from './mapping/notation';
import { migrationSetOf } from './migrations/migration-set';
import { CORE } from './packages';
import { MikroOrmHost } from './queries/mikro-orm-host';
import { MIKRO_ORM_VOCABULARY } from './queries/vocabulary';

const INDEX = 'MikroORM index';

/** Finds the entities, sorts them into applications, and keeps the schema of each. */
export class MikroOrmIndexer implements Indexer {
  private readonly reader: MappingReader;
  private readonly finder: EntityFinder;
  private readonly env: Readonly<Record<string, string>>;
  private inputs: readonly unknown[] = [];
  private schemas = new Map<string, ApplicationSchema>();

  constructor(private readonly context: IndexerContext) {
    const { workspace, settings } = context;
    this.env = settings.env ?? {};
    const notation = notationFor(() => mikroOrmFor(context, `${workspace.roots[0]}/index.ts`).api);
    this.reader = new MappingReader(workspace, this.env, notation);
    this.finder = new EntityFinder(workspace, this.reader);
  }

  index(): ReturnType<Indexer['index']> {
    const { workspace } = this.context;
    const { entities, problems } = this.finder.find();
    const configurations = findConfigurations(workspace, this.env, this.reader);
    // Most edits are to files that map nothing, and should cost nothing here.
    const inputs = [...entities, ...configurations, JSON.stringify(problems)];
    if (!isSameList(inputs, this.inputs)) workspace.memos.delete(INDEX);
    this.inputs = inputs;
    return workspace.memos.get(INDEX, () => {
      const previous = this.schemas;
      this.schemas = new Map();
      const found = findApplications(this.context, entities, configurations, this.reader.notation);
      const roots = found.map(({ root }) => root);
      const applications = found.flatMap(
        (application) => this.indexApplication(application, roots, previous, problems) ?? [],
      );
      return { applications, problems: uniqueProblems(problems) };
    });
  }

  private indexApplication(
    application: Application,
    roots: readonly string[],
    previous: ReadonlyMap<string, ApplicationSchema>,
    problems: Problem[],
  ): IndexedApplication | undefined {
    const { workspace } = this.context;
    const { file, graph, settings, dialect, configurations } = application;
    const identity = this.identityOf(application);
    if (dialect === 'mongodb') {
      problems.push({
        message: `${identity.name} uses MikroORM with MongoDB, which has no tables and no SQL to show.`,
        kind: 'unresolved',
      });
      return undefined;
    }
    const mikroOrm = mikroOrmFor(this.context, file);
    const earlier = previous.get(identity.id);
    const isSame =
      earlier?.mikroOrm === mikroOrm &&
      earlier.settings.provider === settings.provider &&
      fingerprintOf(earlier.settings) === fingerprintOf(settings);
    const built = isSame
      ? earlier
      : new ApplicationSchema(graph, mikroOrm, settings, workspace.memos);
    this.schemas.set(identity.id, built);

    const { entities, tables, problems: own } = built.update(graph);
    problems.push(...own, ...application.problems, ...built.generalProblems());
    const context = { workspace, env: this.env, application, built };
    return {
      schema: { ...identity, dialect, library: mikroOrm.info, tables, entities, importPath: CORE },
      vocabulary: MIKRO_ORM_VOCABULARY,
      offers: dialect === 'postgres' ? configurations.flatMap(({ offer }) => offer ?? []) : [],
      migrations: () => migrationSetOf(context, roots),
      entityFacts: () => [],
      openSession: (options) => new MikroOrmHost(context, options),
    };
  }

  private identityOf({ root }: Application): Pick<Schema, 'id' | 'name' | 'root'> {
    const { listing, packages } = this.context.workspace;
    const base = listing.rootOf(`${root}/index.ts`) ?? root;
    const owner = packages.owning(`${root}/index.ts`);
    const path = [base.replace(/.*\//, ''), relativeTo(base, root)].filter(Boolean).join('/');
    const twins = [...this.schemas.keys()].filter((id) => id.startsWith(`${path} (`)).length;
    return {
      id: `${path} (mikro-orm${twins ? ` ${twins + 1}` : ''})`,
      name: (owner?.folder === root && owner.name) || path,
      root,
    };
  }
}
