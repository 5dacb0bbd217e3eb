import { isEqual } from 'es-toolkit';
import { fingerprintOf } from '../../server/model/fingerprint';
import type { Inspection } from '../../server/model/inspection';
import type { Control } from '../../server/model/inspector';
import { choicesKey, type QuerySubject } from '../../server/model/protocol';
import type { Choices, Query } from '../../server/model/query';
import { withAllSwitches } from '../../server/model/switches';
import type { ExplainView, IndexStates } from '../../server/model/webview-messages';
import type { Services } from '../services';
import { indexStatesOf, OfferedIndexes } from './offered-indexes';
import type { PlanTask, Run } from './plan-task';

interface Reading {
  readonly query: Query;
  /** Of all in the code that plans and advice depend on. */
  readonly fingerprint: string;
}

/** A switch may hide others, and those yet others. */
const DEEPEST_SWITCHES = 4;

/** One call: first its SQL, then its plans, then the advice. */
export class ExplainTask implements PlanTask<ExplainView> {
  readonly title = 'Explain';
  readonly emptyView: ExplainView = { kind: 'explain', choices: {}, entities: {} };
  readonly followsEdits = true;
  schemaId: string | undefined;
  /** The query as the panel shows it. */
  private shown?: Reading;
  private hasCodeEdits = false;
  /** What the results rest on, from the moment that a run begins. */
  private reading?: Promise<Reading>;
  private readonly offered = new OfferedIndexes();

  constructor(
    private readonly services: Services,
    private subject: QuerySubject,
  ) {}

  async run({ target, rows, analyze, control, show }: Run<ExplainView>): Promise<void> {
    const { server } = this.services;
    // ANALYZE runs what the user saw and agreed to, whatever has been typed since.
    this.reading = analyze && this.shown ? Promise.resolve(this.shown) : this.read(control);
    this.shown = await this.reading;
    const { query } = this.shown;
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
      rows,
      analyze: Boolean(analyze),
      ...analyze,
    };
    const inspection = await server.request('ormLens/inspect', request, {
      ...control,
      onPlans: showInspection,
    });
    const { rewrites = [], alternatives = [] } = inspection.advice ?? {};
    this.hasCodeEdits = [...rewrites, ...alternatives].some(({ edit }) => edit);
    this.offered.note(query, inspection);
    const indexStates = await this.indexStates();
    show({ indexStates, applied: this.offered.applied(query, inspection, indexStates) });
    showInspection(inspection);
  }

  async recheck(show: Run<ExplainView>['show']): Promise<boolean> {
    const [then, now] = await Promise.all([this.reading, this.read()]);
    // Where only lines have moved, the links move with them. An edit of the code cannot.
    const hasLostEdits = this.hasCodeEdits && !isEqual(then?.query.site, now.query.site);
    const holds = then?.fingerprint === now.fingerprint && !hasLostEdits;
    if (holds) show({ query: now.query });
    show({ indexStates: await this.indexStates() });
    return holds;
  }

  async switchAll(on: boolean): Promise<void> {
    const seen = new Set<string>();
    let switches = this.shown?.query.switches ?? [];
    for (let depth = 0; depth < DEEPEST_SWITCHES && switches.length > 0; depth++) {
      await this.choose(withAllSwitches(this.choices(), switches, on));
      for (const { name } of switches) seen.add(name);
      const query = await this.services.server.request('ormLens/query', this.subject);
      switches = query.switches.filter((each) => !seen.has(each.name) && each.on !== on);
    }
  }

  async choose(choices: Choices): Promise<void> {
    if (this.subject.kind === 'cursor') return;
    await this.services.choices.set(choicesKey(this.subject), choices);
  }

  end(): void {
    this.services.diagrams.highlight(undefined);
  }

  private async read(control?: Control): Promise<Reading> {
    const { server } = this.services;
    const query = await server.request('ormLens/query', this.subject, control);
    const tables = await server.request('ormLens/tablesFingerprint', query, control);
    return { query, fingerprint: fingerprintOf([query, tables]) };
  }

  private indexStates(): Promise<IndexStates> {
    return indexStatesOf(this.services.server, this.schemaId, this.offered.all);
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
