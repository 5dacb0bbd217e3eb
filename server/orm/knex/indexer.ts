import type { IndexedApplication, Indexer, IndexerContext } from '../../adapter/indexer';
import { uniqueProblems } from '../../adapter/source-places';
import type { Schema } from '../../model/schema';
import type { Problem } from '../../model/source';
import { loadSqlParser } from '../../sql/parse';
import { folderOf, relativeTo } from '../../workspace/paths';
import { LIBRARIES } from '../libraries';
import { readConfiguration } from './configuration';
import { knexFor } from './library';
import { findMigrations, type MigrationSet } from './migrations/find-migrations';
import type { Migrated } from './migrations/run-migrations';
import { KNEX_PROFILE } from './profile';
import { KnexHost } from './queries/knex-host';
import type { KnexContext } from './queries/knex-session';
import { KNEX_MENTION, KNEX_VOCABULARY } from './vocabulary';

const KNEX_IMPORT = /knex['"](?<=(?:from|require\()\s*['"]knex.)/;

/** Knex has no entities, so each set of migrations makes an application. */
export class KnexIndexer implements Indexer {
  private migrate: ((files: readonly string[], context: KnexContext) => Migrated) | undefined;
  private found: { readonly revision: number; readonly sets: readonly MigrationSet[] } | undefined;

  constructor(private readonly context: IndexerContext) {}

  /** Migrations are read with Postgres's own parser, which no other workspace should wait for. */
  async prepare(): Promise<void> {
    if (this.migrate || !this.migrationSets().some(({ files }) => files.length)) return;
    const { runMigrations } = await import('./migrations/run-migrations');
    const parser = await loadSqlParser();
    this.migrate = (files, context) => runMigrations(files, context, parser);
  }

  index(): ReturnType<Indexer['index']> {
    const problems: Problem[] = [];
    const applications = this.migrationSets().map((set) => this.indexApplication(set, problems));
    return { applications, problems: uniqueProblems(problems) };
  }

  /** None in a workspace that does not use Knex, and an empty one where it has no migrations. */
  private migrationSets(): readonly MigrationSet[] {
    const { workspace } = this.context;
    const { revision, roots, packages, listing } = workspace;
    if (this.found?.revision === revision) return this.found.sets;
    const user =
      roots
        .map((root) => `${root}/index.ts`)
        .find((file) => packages.declaredRange('knex', file)) ??
      workspace.filesMatching(KNEX_IMPORT).find((file) => !listing.isTest(file));
    const sets = user ? findMigrations(workspace) : [];
    if (user && !sets.length) sets.push({ folder: folderOf(user), files: [] });
    this.found = { revision, sets };
    return sets;
  }

  private indexApplication(set: MigrationSet, problems: Problem[]): IndexedApplication {
    const { workspace, settings, trusted } = this.context;
    const { files } = set;
    const identity = this.identityOf(set);
    const configuration = readConfiguration(workspace, identity.root, settings);
    const { dialect, spellings, note } = configuration;
    const installed = workspace.packages.installed('knex', `${set.folder}/index.ts`);
    const knex = knexFor(trusted ? installed : undefined);
    const notes = [note, knex.problem].filter((problem) => problem !== undefined);
    const context: KnexContext = { workspace, env: settings.env ?? {}, knex, configuration };

    const mapperText = spellings[0].node?.getSourceFile().text;
    const migrated = workspace.memos.get(['knex', mapperText, ...files].join('\0'), () =>
      this.migrate?.(files, context),
    );
    if (files.length) problems.push(...notes, ...(migrated?.problems ?? []));
    const newest = files.at(-1);
    return {
      schema: {
        ...identity,
        dialect,
        library: knex.info,
        tables: migrated?.tables ?? [],
        entities: [],
        migrationsFolder: newest && folderOf(newest),
      },
      vocabulary: KNEX_VOCABULARY,
      offers: [],
      serves: (file) => this.serves(file),
      entityFacts: () => [],
      openSession: (options) => new KnexHost(context, options),
    };
  }

  private identityOf({ folder }: MigrationSet): Pick<Schema, 'id' | 'name' | 'root'> {
    const { listing, packages } = this.context.workspace;
    const base = listing.rootOf(`${folder}/index.ts`) ?? folder;
    const owner = packages.owning(`${folder}/index.ts`);
    const root = owner && owner.folder.length > base.length ? owner.folder : base;
    const pathTo = (inner: string): string =>
      [base.replace(/.*\//, ''), relativeTo(base, inner)].filter(Boolean).join('/');
    const isAlone = this.migrationSets().every(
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
