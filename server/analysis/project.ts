import type { IndexedApplication, Indexer } from '../adapter/indexer';
import { createRedirects } from '../adapter/presets/redirects';
import { FileQueries } from '../adapter/queries/file-queries';
import { problemInFile, uniqueProblems } from '../adapter/source-places';
import type { AnalysisOptions, ProjectSettings } from '../model/analysis';
import type { Graph, Schema } from '../model/schema';
import type { Problem } from '../model/source';
import { loadAdapters } from '../orm/adapters';
import type { Disk } from '../workspace/disk';
import { FileStore } from '../workspace/file-store';
import { sharedDepth } from '../workspace/paths';
import { Workspace } from '../workspace/workspace';
import { Migrations, type MigratedApplication } from './migrated';
import { readSettings } from './project-settings';
import { usedLibraries } from './used-libraries';

/** How many applications of a library a file's queries are tried in, where it is not clear which it belongs to. */
const MAX_APPLICATIONS_TRIED = 4;
/** It parts a method's name from its dot, which a telltale looks for together. */
const COMMENT_AFTER_DOT = /[\w)]\.\/\*/;

interface Snapshot {
  readonly revision: number;
  readonly graph: Graph;
  readonly applications: readonly MigratedApplication[];
  /** Only the last file's, since a survey holds on to its evaluations. */
  surveyed?: { readonly file: string; readonly queries: readonly FileQueries[] };
}

/** A workspace under one set of settings, and what the libraries make of it. */
export class Project {
  readonly workspace: Workspace;
  readonly settings: ProjectSettings;
  private readonly trusted: boolean;
  private libraries: string | undefined;
  private indexers: readonly Indexer[] = [];
  private readonly settingsProblems: readonly Problem[];
  private readonly migrations: Migrations;
  private snapshot: Snapshot | undefined;

  constructor({ roots, trusted, settings: overrides }: AnalysisOptions, disk?: Disk) {
    const { settings, problems } = readSettings(new FileStore(disk), roots, overrides);
    this.settings = settings;
    this.settingsProblems = problems;
    this.trusted = trusted;
    this.workspace = new Workspace(roots, settings.exclude ?? [], createRedirects, disk);
    this.migrations = new Migrations(this.workspace);
  }

  /** Await this before a question: an edit may have brought in a library, or taken one out. */
  async loadLibraries(): Promise<void> {
    const { workspace, settings, trusted } = this;
    const used = usedLibraries(workspace);
    if (used.join() === this.libraries) return;
    const adapters = await loadAdapters(used);
    workspace.redirect(createRedirects(workspace, adapters));
    this.indexers = adapters.map((each) => each.createIndexer({ workspace, settings, trusted }));
    this.libraries = used.join();
  }

  /** Until this has been awaited, the schemas have what the migrations made when they were last read. */
  async readMigrations(): Promise<void> {
    const snapshot = this.current();
    if (await this.migrations.read(snapshot.applications))
      this.snapshot = { ...snapshot, revision: -1 };
  }

  graph(): Graph {
    return this.current().graph;
  }

  applications(): readonly MigratedApplication[] {
    return this.current().applications;
  }

  /** The applications that a file's queries may belong to, nearest first. */
  applicationsNear(file: string): IndexedApplication[] {
    const closeness = ({ schema, migrated }: MigratedApplication): number =>
      schema.tables.length || migrated?.set.files.length ? sharedDepth(schema.root, file) : -1;
    const near = this.applications()
      .filter((application) => application.serves?.(file) ?? true)
      .sort((left, right) => closeness(right) - closeness(left));
    return near.filter((application) =>
      near
        .filter((other) => isSameLibrary(other, application))
        .slice(0, MAX_APPLICATIONS_TRIED)
        .includes(application),
    );
  }

  /** A file's queries, for the nearest application of each library. */
  queriesIn(file: string): readonly FileQueries[] {
    const snapshot = this.current();
    if (snapshot.surveyed?.file !== file) {
      const source = this.workspace.store.syntax(file);
      const near = this.applicationsNear(file);
      const nearest = near.filter(
        (application, index) =>
          near.findIndex((other) => isSameLibrary(other, application)) === index,
      );
      snapshot.surveyed = {
        file,
        queries: source ? nearest.map((application) => new FileQueries(application, source)) : [],
      };
    }
    return snapshot.surveyed.queries;
  }

  filesWithQueries(): string[] {
    const telltales = new Set(this.applications().map(({ vocabulary }) => vocabulary.telltale));
    return this.filesMatching(...telltales, COMMENT_AFTER_DOT);
  }

  /** In the application's own code: no tests, and no migrations, which run once. */
  filesMatching(...patterns: RegExp[]): string[] {
    const { workspace } = this;
    return workspace
      .filesMatching(...patterns)
      .filter((file) => !workspace.listing.isTest(file) && !this.isMigration(file));
  }

  isMigration(file: string): boolean {
    return /\/migrations?\//i.test(file.slice(this.workspace.listing.rootOf(file)?.length));
  }

  /** Tests too. */
  mayHoldQueries(file: string): boolean {
    const text = this.workspace.store.text(file) ?? '';
    return this.applications().some(({ vocabulary }) => text.search(vocabulary.telltale) >= 0);
  }

  private current(): Snapshot {
    const { revision, roots, listing, store } = this.workspace;
    if (this.snapshot?.revision === revision) return this.snapshot;
    const indexed = this.indexers.map((indexer) => indexer.index());
    const applications = indexed
      .flatMap((index) => index.applications)
      .map((application) => this.migrations.addTo(application));
    const unread = [...store.refused].map(([file, reason]) =>
      problemInFile(file, `This file is not read because ${reason}.`),
    );
    const graph: Graph = {
      schemas: applications
        .map(({ schema }) => schema)
        .filter(({ tables }) => tables.length)
        .sort((left, right) => right.tables.length - left.tables.length),
      problems: [
        ...this.settingsProblems,
        ...indexed.flatMap(({ problems }) => problems),
        ...uniqueProblems(applications.flatMap(({ migrated }) => migrated?.problems ?? [])),
        ...unread,
      ],
      searched: { roots, files: listing.files().length },
    };
    const previous = this.snapshot?.graph;
    return (this.snapshot = {
      revision,
      applications,
      graph: previous && isSameGraph(previous, graph) ? previous : graph,
    });
  }
}

/** Each application may add words of its own to the library's vocabulary. */
function isSameLibrary(left: IndexedApplication, right: IndexedApplication): boolean {
  return left.vocabulary.telltale === right.vocabulary.telltale;
}

function isSameGraph(left: Graph, right: Graph): boolean {
  const outline = ({ schemas, ...rest }: Graph): string =>
    JSON.stringify([
      rest,
      schemas.map((schema) => ({
        ...schema,
        tables: schema.tables.length,
        entities: schema.entities.length,
      })),
    ]);
  const same = <Item>(first: readonly Item[], second: readonly Item[] = []): boolean =>
    first.every(
      (item, index) =>
        item === second[index] || JSON.stringify(item) === JSON.stringify(second[index]),
    );
  const hasSameParts = ({ tables, entities }: Schema, index: number): boolean =>
    same(tables, right.schemas[index]?.tables) && same(entities, right.schemas[index]?.entities);
  return outline(left) === outline(right) && left.schemas.every(hasSameParts);
}
