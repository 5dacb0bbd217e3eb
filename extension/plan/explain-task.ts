import type { Inspection } from '../../server/model/inspection';
import { choicesKey, type QuerySubject } from '../../server/model/protocol';
import type { Choices, Query } from '../../server/model/query';
import type { ExplainView } from '../../server/model/webview-messages';
import type { Services } from '../services';
import type { PlanTask, Run } from './plan-task';

/** One call: first its SQL, then its plans, then the advice. */
export class ExplainTask implements PlanTask<ExplainView> {
  readonly title = 'Explain';
  readonly emptyView: ExplainView = { kind: 'explain', choices: {}, entities: {} };
  schemaId: string | undefined;
  /** The query as the panel shows it. */
  private shown?: Query;

  constructor(
    private readonly services: Services,
    private subject: QuerySubject,
  ) {}

  async run({ target, analyze, control, show }: Run<ExplainView>): Promise<void> {
    const { server } = this.services;
    // ANALYZE runs what the user saw and agreed to, whatever has been typed since.
    const query =
      (analyze && this.shown) || (await server.request('ormLens/query', this.subject, control));
    this.shown = query;
    this.schemaId = query.schemaId;
    if (query.site) this.subject = { kind: 'site', site: query.site };

    const choices = this.choices();
    show({ query, choices, ...this.aboutSchema(), inspection: undefined });
    if (query.statements.length === 0) return;

    const showInspection = (inspection: Inspection): void => {
      show({ inspection });
      this.highlight(query, inspection);
    };
    control.onProgress?.(analyze ? 'Running the statements' : 'Planning');
    const request = {
      query,
      target,
      values: choices.values,
      analyze: Boolean(analyze),
      ...analyze,
    };
    showInspection(
      await server.request('ormLens/inspect', request, { ...control, onPlans: showInspection }),
    );
  }

  async choose(choices: Choices): Promise<void> {
    if (this.subject.kind === 'cursor') return;
    await this.services.choices.set(choicesKey(this.subject), choices);
  }

  end(): void {
    this.services.diagrams.highlight(undefined);
  }

  private choices(): Choices {
    if (this.subject.kind === 'cursor') return {};
    return this.services.choices.all()[choicesKey(this.subject)] ?? {};
  }

  private aboutSchema(): Pick<ExplainView, 'entities' | 'library'> {
    const schema = this.services.server.graph?.schemas.find(({ id }) => id === this.schemaId);
    const names = schema?.tables.flatMap(({ id, entity }) => (entity ? [[id, entity]] : []));
    return { entities: Object.fromEntries(names ?? []), library: schema?.library.name };
  }

  private highlight({ schemaId, site }: Query, { statements }: Inspection): void {
    const plans = statements.flatMap(({ tree }) => tree ?? []);
    this.services.diagrams.highlight({ schemaId, title: site?.title ?? 'Selected SQL', plans });
  }
}
