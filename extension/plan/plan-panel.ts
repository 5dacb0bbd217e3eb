import { debounce, isEqual } from 'es-toolkit';
import * as vscode from 'vscode';
import type { Target } from '../../server/model/connection';
import { LINKED_COMMANDS, type QuerySubject } from '../../server/model/protocol';
import type { FromPlan, ToPlan } from '../../server/model/webview-messages';
import { messageOf } from '../../server/model/wording';
import type { LanguageServer } from '../client/language-server';
import type { Connections } from '../connections/connections';
import { showSpan } from '../editor';
import { hostWebview, tabIcon } from '../views/webview-host';
import { applyChange, applyRewrite } from './apply-change';
import type { PlanTask, Run } from './plan-task';

const VIEW_TYPE = 'ormLens.plan';
/** Long enough to take a word's keystrokes together. */
const TYPING_PAUSE_MS = 200;

/**
 * A panel beside the code. It does one task at a time: a new one cancels the last. After an edit it
 * says that its results are out of date, and renews them where that needs no server.
 */
export class PlanPanel implements vscode.Disposable {
  private panel?: vscode.WebviewPanel;
  private task?: PlanTask;
  private view?: ToPlan;
  private running?: AbortController;
  /** The last run, and where it took its plans from. */
  private finished?: Promise<void>;
  private target?: Promise<Target>;
  /** The code has changed since the last run began. */
  private isEdited = false;
  private rechecks = 0;
  private readonly recheckSoon = debounce(() => void this.recheck(), TYPING_PAUSE_MS);
  private readonly subscriptions: vscode.Disposable;

  /** `parent` is a panel that leads to this one, and stays open behind it. */
  constructor(
    private readonly extensionUri: vscode.Uri,
    private readonly server: LanguageServer,
    private readonly connections: Connections,
    private readonly parent?: PlanPanel,
  ) {
    this.subscriptions = vscode.Disposable.from(
      connections.onDidChange(() => this.recheckSoon()),
      server.onDidChangeSource(() => {
        this.isEdited = true;
        this.recheckSoon();
      }),
    );
  }

  /** Resolves when the work has ended, well or not. */
  start<View extends ToPlan>(task: PlanTask<View>): Promise<void> {
    this.task?.end?.();
    this.task = task as PlanTask;
    this.view = task.emptyView;
    this.panel ??= this.createPanel();
    this.panel.title = task.title;
    this.panel.reveal(undefined, true);
    return this.run();
  }

  /** Does the current task again, from the source and the target as they are now. */
  run(analyze?: Run<ToPlan>['analyze']): Promise<void> {
    return (this.finished = this.task ? this.perform(this.task, analyze) : Promise.resolve());
  }

  dispose(): void {
    this.subscriptions.dispose();
    this.panel?.dispose();
  }

  private async perform(task: PlanTask, analyze: Run<ToPlan>['analyze']): Promise<void> {
    this.running?.abort();
    const running = (this.running = new AbortController());
    const show = this.showFor(running);
    const control: Run<ToPlan>['control'] = {
      signal: running.signal,
      onProgress: (message, fraction) => show({ progress: { message, fraction } }),
    };

    // ANALYZE runs the statements as they are shown, so it renews nothing.
    const [wasEdited, wasStale] = [this.isEdited, this.view?.isStale];
    if (!analyze) this.isEdited = false;
    const progress = { message: 'Reading the source' };
    show({ progress, failure: undefined, isStale: analyze && wasStale });
    try {
      const target = await (this.target = this.connections.target());
      await task.run({ target, rows: this.connections.offline.rows, analyze, control, show });
      show({ progress: undefined });
    } catch (error) {
      if (this.running === running) this.isEdited ||= wasEdited;
      show({
        progress: undefined,
        failure: running.signal.aborted ? 'Cancelled.' : messageOf(error),
        isStale: wasStale || this.view?.isStale,
      });
    }
  }

  private async recheck(): Promise<void> {
    const { task, running, isEdited } = this;
    if (!task || !this.panel?.visible) return;
    const turn = ++this.rechecks;
    const isOvertaken = (): boolean => turn !== this.rechecks || running !== this.running;
    const show = (news: Partial<ToPlan>): void => {
      if (!isOvertaken()) this.showFor(running)(news);
    };
    const holds = !isEdited || (await task.recheck?.(show).catch(() => false));
    const isStale = !holds || (await this.hasOtherTarget());
    show({ isStale });
    if (!isStale || !task.followsEdits) return;
    // To cancel the work would end the sandbox's process, which is slow to start again.
    await this.finished;
    if ((await this.connections.target()).kind !== 'server' && !isOvertaken()) await this.run();
  }

  private async hasOtherTarget(): Promise<boolean> {
    return !isEqual(await this.target, await this.connections.target());
  }

  /** What a run shows counts only until the next one begins. */
  private showFor(running: AbortController | undefined): Run<ToPlan>['show'] {
    return (news) => {
      if (this.running !== running) return;
      this.view = { ...this.view, ...news } as ToPlan;
      this.post();
    };
  }

  private createPanel(): vscode.WebviewPanel {
    const viewColumn =
      vscode.window.tabGroups.all.find(({ tabs }) => tabs.some(isPlanTab))?.viewColumn ??
      vscode.ViewColumn.Beside;
    const placement = { viewColumn, preserveFocus: true };
    const panel = vscode.window.createWebviewPanel(VIEW_TYPE, '', placement, {
      enableFindWidget: true,
      // The way back must end where it began: at the same filter, choices and scroll position.
      retainContextWhenHidden: !this.parent,
    });
    panel.iconPath = tabIcon(this.extensionUri);
    panel.onDidChangeViewState(() => this.recheckSoon());
    panel.onDidDispose(() => {
      this.running?.abort();
      this.task?.end?.();
      this.panel = this.task = this.view = this.running = undefined;
    });
    const page = { name: 'plan', surface: 'tab', extensionUri: this.extensionUri } as const;
    hostWebview<FromPlan>(panel.webview, page, async (message) => {
      switch (message.kind) {
        case 'ready':
          return this.post();
        case 'choose':
          await this.task?.choose?.(message.choices);
          return this.run();
        case 'switch-all':
          await this.task?.switchAll?.(message.on);
          return this.run();
        case 'back':
          return this.parent?.panel?.reveal();
        case 'refresh':
          return this.run();
        case 'analyze':
          return this.run({ allowVolatile: message.allowVolatile });
        case 'cancel':
          return this.running?.abort();
        case 'connect':
          await vscode.commands.executeCommand('ormLens.connect');
          return (await this.hasOtherTarget()) && this.run();
        case 'assume-rows':
          await this.connections.offline.assume(message.table, message.rows);
          return this.run();
        case 'open-table':
          return this.openTable(message.table);
        case 'apply-index': {
          const { index, as } = message;
          const request = { schemaId: this.schemaId(), index, as };
          return applyChange(await this.server.request('ormLens/applyIndex', request));
        }
        case 'apply-indexes': {
          const request = { schemaId: this.schemaId(), indexes: message.indexes };
          return applyChange(await this.server.request('ormLens/applyIndexes', request));
        }
        case 'apply-rewrite':
          await applyRewrite(message.edit);
          return this.run();
        case 'explain-site': {
          const subject: QuerySubject = { kind: 'site', site: message.site };
          return vscode.commands.executeCommand(LINKED_COMMANDS.explain, subject);
        }
      }
    });
    return panel;
  }

  private post(): void {
    const canGoBack = this.parent?.panel !== undefined;
    if (this.view) void this.panel?.webview.postMessage({ ...this.view, canGoBack });
  }

  private async openTable(tableId: string): Promise<void> {
    const schema = this.server.graph?.schemas.find(({ id }) => id === this.task?.schemaId);
    const span = schema?.tables.find(({ id }) => id === tableId)?.span;
    if (!span) throw new Error(`The code does not declare the table "${tableId}".`);
    await showSpan(span);
  }

  private schemaId(): string {
    const schemaId = this.task?.schemaId;
    if (schemaId === undefined) {
      throw new Error('This query belongs to no entities or migrations. Copy the SQL instead.');
    }
    return schemaId;
  }
}

/** The panels share a column, since a third would leave no room for the code. */
function isPlanTab({ input }: vscode.Tab): boolean {
  return input instanceof vscode.TabInputWebview && input.viewType.endsWith(VIEW_TYPE);
}
