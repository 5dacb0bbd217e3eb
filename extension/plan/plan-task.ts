import type { Target } from '../../server/model/connection';
import type { Control } from '../../server/model/inspector';
import type { Choices } from '../../server/model/query';
import type { Rows } from '../../server/model/table-sizes';
import type { ToPlan } from '../../server/model/webview-messages';

/** A piece of work that the plan panel shows, and can do again. */
export interface PlanTask<View extends ToPlan = ToPlan> {
  readonly title: string;
  /** What is shown until the first result. */
  readonly emptyView: View;
  /** The schema that the view's tables and indexes belong to. */
  schemaId: string | undefined;
  run(run: Run<View>): Promise<void>;
  /** Whether it is done again by itself after an edit, where that needs no server. */
  readonly followsEdits?: boolean;
  /** Asked after an edit: whether the results still hold. Without it, no edit leaves them so. */
  recheck?(show: Run<View>['show']): Promise<boolean>;
  choose?(choices: Choices): Promise<void>;
  switchAll?(on: boolean): Promise<void>;
  /** The panel has been closed, or given other work. */
  end?(): void;
}

export interface Run<View extends ToPlan> {
  readonly target: Target;
  readonly rows: Rows;
  /** Set only when the user asked to run the statements. */
  readonly analyze?: { readonly allowVolatile: boolean };
  readonly control: Control;
  show(news: Partial<View>): void;
}
