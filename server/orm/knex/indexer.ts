import type { IndexedApplication, Indexer, IndexerContext } from '../../adapter/indexer';
import { uniqueProblems } from '../../adapter/source-places';
import type { Schema } from '../../model/schema';
import type { Problem } from '../../model/source';
import { folderOf, relativeTo } from '../../workspace/paths';
import { LIBRARIES } from '../libraries';
import { readConfiguration } from './configuration';
import { knexFor } from './library';
import { findMigrations, type MigrationFolder } from './migrations/find-migrations';
import { configuredFolder, disablesTransactions } from './migrations/options';
import { KNEX_PROFILE } from './profile';
import { KnexHost } from './queries/knex-host';
import type { KnexContext } from './queries/knex-session';
import { KNEX_MENTION, KNEX_VOCABULARY } from './vocabulary';

const KNEX_IMPORT = /knex['"](?<=(?:from|require\()\s*['"]knex.)/;

/** Knex has no entities, so each set of migrations makes an application. */
export class KnexIndexer implements Indexer {
  private found:
    { readonly revision: number; readonly sets: readonly MigrationFolder[] } | undefined;

  constructor(private readonly context: IndexerContext) {}

  index(): ReturnType<Indexer['index']> {
    const problems: Problem[] = [];
    const applications = this.migrationFolders().map((set) => this.indexApplication(set, problems));
    return { applications, problems: uniqueProblems(problems) };
  }

  /** None in a workspace that does not use Knex, and an empty one where it has no migrations. */
  private migrationFolders(): readonly MigrationFolder[] {
    const { workspace } = this.context;
    const { revision, roots, packages, listing } = workspace;
    if (this.found?.revision === revision) return this.found.sets;
    const declares = (file: string): boolean => packages.declaredRange('knex', file) !== undefined;
    const user =
      roots.map((root) => `${root}/index.ts`).find(declares) ??
      workspace.filesMatching(KNEX_IMPORT).find((file) => !listing.isTest(file)) ??
      listing.files().find((file) => !listing.isTest(file) && declares(file));
    const sets = user ? findMigrations(workspace) : [];
    if (user && !sets.length) sets.push({ folder: folderOf(user), files: [] });
    this.found = { revision, sets };
    return sets;
  }

  private indexApplication(set: MigrationFolder, problems: Problem[]): IndexedApplication {
    const { workspace, settings, trusted } = this.context;
    const { files } = set;
    const identity = this.identityOf(set);
    const configuration = readConfiguration(workspace, identity.root, settings);
    const { dialect, spellings, note } = configuration;
    const installed = workspace.packages.installed('knex', `${set.folder}/index.ts`);
    const knex = knexFor(trusted ? installed : undefined);
    const notes = [note, knex.problem].filter((problem) => problem !== undefined);
    const context: KnexContext = { workspace, env: settings.env ?? {}, knex, configuration };

    const areDisabled = disablesTransactions(workspace, identity.root);

    if (files.length) problems.push(...notes);
    return {
      schema: {
        ...identity,
        dialect,
        library: knex.info,
        tables: [],
        entities: [],
      },
      vocabulary: KNEX_VOCABULARY,
      offers: [],
      serves: (file) => this.serves(file),
      migrations: () => ({
        files,
        key: JSON.stringify([knex.info, areDisabled, spellings[0].node?.getSourceFile().text]),
        folder: files.length ? set.folder : configuredFolder(workspace, identity.root),
        habits: () => ({ files, transaction: areDisabled ? 'none' : 'optional' }),
        ownTables: KNEX_PROFILE.ownTables,
        load: async () =>
          (await import('./migrations/load-migrations')).loadMigrations(
            files,
            areDisabled,
            context,
          ),
      }),
      entityFacts: () => [],
      openSession: (options) => new KnexHost(context, options),
    };
  }

  private identityOf({ folder }: MigrationFolder): Pick<Schema, 'id' | 'name' | 'root'> {
    const { listing, packages } = this.context.workspace;
    const base = listing.rootOf(`${folder}/index.ts`) ?? folder;
    const owner = packages.owning(`${folder}/index.ts`);
    const root = owner && owner.folder.length > base.length ? owner.folder : base;
    const pathTo = (inner: string): string =>
      [base.replace(/.*\//, ''), relativeTo(base, inner)].filter(Boolean).join('/');
    const isAlone = this.migrationFolders().every(
      (other) => other.folder === folder || packages.owning(`${other.folder}/index.ts`) !== owner,
    );
    const name = isAlone ? (owner?.name ?? pathTo(root)) : pathTo(folder);
    return { id: `${pathTo(folder)} (knex)`, name, root };
  }

  /** Libraries share most method names, so beside another one a file must show that it uses Knex. */
  private serves(file: string): boolean {
    const { store, packages } = this.context.workspace;
    const text = store.text(file) ?? '';
    if (KNEX_MENTION.test(text)) return true;
    return !LIBRARIES.some(
      ({ id }) => id !== KNEX_PROFILE.id && (text.includes(id) || packages.declaredRange(id, file)),
    );
  }
}
