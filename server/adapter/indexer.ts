import type { MigrationSet } from '../migrations/migration';
import type { ProjectSettings } from '../model/analysis';
import type { ConnectionOffer } from '../model/connection';
import type { EntityFacts } from '../model/facts';
import type { Schema } from '../model/schema';
import type { Problem } from '../model/source';
import type { Workspace } from '../workspace/workspace';
import type { Session, SessionOptions } from './queries/session';
import type { Vocabulary } from './queries/vocabulary';

/** Keeps what one library makes of one workspace. */
export interface Indexer {
  /** What the workspace maps now. An application that has not changed is the same object as before. */
  index(): {
    readonly applications: readonly IndexedApplication[];
    readonly problems: readonly Problem[];
  };
}

export interface IndexerContext {
  readonly workspace: Workspace;
  readonly settings: ProjectSettings;
  /** Whether the project's own copy of the library may be loaded. */
  readonly trusted: boolean;
}

export interface IndexedApplication {
  readonly schema: Schema;
  readonly vocabulary: Vocabulary;
  readonly offers: readonly ConnectionOffer[];
  /** Whether a file may hold its queries. Where this is missing, any file may. */
  serves?(file: string): boolean;
  /** Its migrations as they are now. What they make is added to `schema` once they have been replayed. */
  migrations?(): MigrationSet;
  entityFacts(): EntityFacts[];
  /** Starts one evaluation, against real objects of the library that only record. */
  openSession(options: SessionOptions): Session;
}
