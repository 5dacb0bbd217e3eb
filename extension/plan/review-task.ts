import type { Review } from '../../server/model/review';
import type { Schema } from '../../server/model/schema';
import type { ReviewView } from '../../server/model/webview-messages';
import type { LanguageServer } from '../client/language-server';
import { indexStatesOf } from './offered-indexes';
import type { PlanTask, Run } from './plan-task';

/** Every query of an application. It takes too long to follow each edit, and so waits to be asked. */
export class ReviewTask implements PlanTask<ReviewView> {
  readonly title = 'Query Review';
  readonly emptyView: ReviewView;
  schemaId: string | undefined;
  private finished?: Review;

  /** Without a schema, the tables are those of the connected server. */
  constructor(
    private readonly server: LanguageServer,
    private readonly schema: Schema | undefined,
  ) {
    this.emptyView = { kind: 'review', library: schema?.library.name };
    this.schemaId = schema?.id;
  }

  async run({ target, rows, control, show }: Run<ReviewView>): Promise<void> {
    // A whole review holds the place until the next is whole too.
    const onReview = (soFar: () => Review): void => {
      if (!this.finished) show({ review: soFar(), isPartial: true });
    };
    const params = { schemaId: this.schema?.id, target, rows };
    const result = await this.server.request('ormLens/review', params, { ...control, onReview });
    this.schemaId = result.schemaId;
    this.finished = result.review;
    show({ review: result.review, isPartial: false, indexStates: await this.indexStates() });
  }

  async recheck(show: Run<ReviewView>['show']): Promise<boolean> {
    show({ indexStates: await this.indexStates() });
    return false;
  }

  private indexStates(): Promise<ReviewView['indexStates']> {
    const suggestions = this.finished?.indexes.map(({ suggestion }) => suggestion);
    return indexStatesOf(this.server, this.schemaId, suggestions ?? []);
  }
}
