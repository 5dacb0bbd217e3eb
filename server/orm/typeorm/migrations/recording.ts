import type { Sent } from '../../../migrations/sent';
import type { Problem } from '../../../model/source';
import type { Workspace } from '../../../workspace/workspace';
import type { Naming } from '../data-source-options';
import type { Typeorm } from '../library';

export interface MigrationContext {
  readonly workspace: Workspace;
  readonly env: Readonly<Record<string, string>>;
  readonly typeorm: Typeorm;
  readonly naming: Naming;
}

export interface MigrationClass {
  readonly file: string;
  readonly exportName: string;
  readonly timestamp: number;
  /** Its own choice, which overrides the mode. */
  readonly transaction: boolean | undefined;
}

/** A call for the real query runner. */
export interface RunnerCall extends Pick<Sent, 'node' | 'sender' | 'isApart'> {
  readonly method: string;
  readonly args: readonly unknown[];
}

export interface Recording {
  readonly calls: readonly (Sent | RunnerCall)[];
  /** Where it stopped for want of an answer. */
  readonly question?: RunnerCall;
  readonly doubts: readonly { readonly problem: Problem; readonly code?: string }[];
}
