import fs from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { attempt } from 'es-toolkit';
import type { ServerConfiguration } from '../model/protocol';
import type { Graph } from '../model/schema';
import { Queries } from './queries';
import { declarationsIn, type FileSnapshot } from './snapshot';
import { AnalysisWorker, type AnalysisWorkerOptions } from './worker/analysis-worker';
import { WorkspaceFindings } from './workspace-findings';

/** Just enough to take a burst of changes together. */
const OUTLINE_DELAY_MS = 5;
/** Findings and SQL wait for a pause in the typing. */
const DETAIL_DELAY_MS = 250;

export interface SessionListener {
  graphChanged(graph: Graph): void;
  graphFailed(error: unknown): void;
  /** The file's findings and queries are up to date, or it was closed. */
  fileSettled(file: string): void;
  /** Opening, saving and closing a file change nothing. */
  sourceChanged(): void;
  failed(error: unknown): void;
}

/**
 * Keeps a snapshot of the graph and of each open file, refreshed in the background. It asks the
 * worker one small question at a time, so that a user's request never waits for more than one.
 */
export class Session {
  readonly worker: AnalysisWorker;
  readonly queries: Queries;
  readonly workspaceFindings: WorkspaceFindings;
  /** Missing until the workspace has been read once. */
  graph?: Graph;

  /** The text of each open file, the most recently edited last. */
  private readonly texts = new Map<string, string>();
  private readonly snapshots = new Map<string, FileSnapshot>();
  /** Counts changes, so that a refresh can tell when it has been overtaken. */
  private revision = 0;
  private timer?: NodeJS.Timeout;

  constructor(
    public configuration: ServerConfiguration,
    workerOptions: AnalysisWorkerOptions,
    private readonly listener: SessionListener,
  ) {
    this.worker = new AnalysisWorker(configuration.analysis, workerOptions);
    this.queries = new Queries(this.worker, () => this.configuration.choices);
    this.workspaceFindings = new WorkspaceFindings(this.worker, (file) =>
      listener.fileSettled(file),
    );
  }

  configure(configuration: ServerConfiguration): void {
    if (!isDeepStrictEqual(configuration.analysis, this.configuration.analysis)) {
      this.worker.reconfigure(configuration.analysis);
      this.listener.sourceChanged();
    }
    this.configuration = configuration;
    this.refreshSoon();
  }

  setText(file: string, text: string): void {
    if (text !== (this.texts.get(file) ?? savedText(file))) this.listener.sourceChanged();
    this.texts.delete(file);
    this.texts.set(file, text);
    if (!this.snapshots.has(file)) {
      const references = this.graph ? declarationsIn(this.graph, file) : [];
      this.snapshots.set(file, { text, references, sites: [], queries: new Map() });
    }
    this.worker.setBuffer(file, text).catch(this.listener.failed);
    this.refreshSoon();
  }

  close(file: string): void {
    if (!this.texts.has(file)) return;
    if (this.texts.get(file) !== savedText(file)) this.listener.sourceChanged();
    this.texts.delete(file);
    this.snapshots.delete(file);
    this.worker.setBuffer(file, undefined).catch(this.listener.failed);
    this.listener.fileSettled(file);
    this.workspaceFindings.refresh([file]).catch(this.listener.failed);
    this.refreshSoon();
  }

  filesChanged(files: readonly string[]): void {
    if (files.some((file) => !this.texts.has(file))) this.listener.sourceChanged();
    this.worker.call('filesChanged', files).catch(this.listener.failed);
    this.workspaceFindings.refresh(files).catch(this.listener.failed);
    this.refreshSoon();
  }

  textOf(file: string): string | undefined {
    return this.texts.get(file);
  }

  /** Never waits, and so may be behind the editor. */
  lastSnapshot(file: string): FileSnapshot | undefined {
    return this.snapshots.get(file);
  }

  /** Waits until the references and sites fit the editor's text. */
  async currentSnapshot(file: string): Promise<FileSnapshot | undefined> {
    const snapshot = this.snapshots.get(file);
    if (snapshot?.findings && snapshot.text === this.texts.get(file)) return snapshot;
    await this.refreshOutline(file);
    return this.snapshots.get(file);
  }

  refreshSoon(): void {
    this.revision++;
    this.schedule(OUTLINE_DELAY_MS, (isOvertaken) => this.refreshOutlines(isOvertaken));
  }

  private schedule(delay: number, work: (isOvertaken: () => boolean) => Promise<void>): void {
    const revision = this.revision;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void work(() => revision !== this.revision), delay);
  }

  private async refreshOutlines(isOvertaken: () => boolean): Promise<void> {
    try {
      // The diagram does not wait for migrations.
      if (!this.graph)
        this.listener.graphChanged((this.graph = await this.worker.graph('firstGraphPatch')));
      this.graph = await this.worker.graph();
      this.listener.graphChanged(this.graph);
    } catch (error) {
      return this.listener.graphFailed(error);
    }
    const [edited] = this.openFiles();
    if (edited && !isOvertaken()) await this.refreshOutline(edited).catch(this.listener.failed);
    if (isOvertaken()) return;

    this.schedule(DETAIL_DELAY_MS, async () => {
      for (const file of this.openFiles()) {
        if (isOvertaken()) return;
        if (file !== edited) await this.refreshOutline(file).catch(this.listener.failed);
        await this.refreshDetails(file, isOvertaken).catch(this.listener.failed);
      }
    });
  }

  private async refreshOutline(file: string): Promise<void> {
    const text = this.texts.get(file);
    if (text === undefined) return;
    // Queued together, so that no edit comes between them.
    const [graph, uses, sites] = await Promise.all([
      this.worker.graph(),
      this.worker.call('references', file),
      this.worker.call('querySites', file),
    ]);
    const earlier = this.snapshots.get(file);
    this.update(file, {
      text,
      references: [...declarationsIn(graph, file), ...uses],
      sites,
      findings: earlier?.text === text ? earlier.findings : undefined,
    });
  }

  private async refreshDetails(file: string, isOvertaken: () => boolean): Promise<void> {
    const { sites = [], queries: earlier } = this.snapshots.get(file) ?? {};
    const keys = new Set(sites.map(({ key }) => key));
    const queries = new Map([...(earlier ?? [])].filter(([key]) => keys.has(key)));
    this.update(file, { queries });

    for (const site of sites) {
      if (isOvertaken()) return;
      const query = await this.queries.atOrWhyNot(site);
      queries.set(site.key, await this.queries.format(query, queries.get(site.key)));
    }
    if (isOvertaken()) return;
    // Rules that fail must not hide the file's other problems.
    const findings = (await this.worker.call('findings', file).catch(this.listener.failed)) ?? [];
    if (isOvertaken()) return;
    this.update(file, { findings });
    this.listener.fileSettled(file);
  }

  private update(file: string, news: Partial<FileSnapshot>): void {
    const snapshot = this.snapshots.get(file);
    if (snapshot) this.snapshots.set(file, { ...snapshot, ...news });
  }

  private openFiles(): string[] {
    return [...this.texts.keys()].reverse();
  }
}

/** As an editor shows it, which is without a byte order mark. */
function savedText(file: string): string | undefined {
  const [, text] = attempt(() => new TextDecoder().decode(fs.readFileSync(file)));
  return text ?? undefined;
}
