import * as vscode from 'vscode';
import type { ApplyIndexRequest } from '../../server/model/analysis';
import { LINKED_COMMANDS, type QuerySubject } from '../../server/model/protocol';
import type { FromPlan, ToPlan } from '../../server/model/webview-messages';
import { messageOf } from '../../server/model/wording';
import type { LanguageServer } from '../client/language-server';
import type { Connections } from '../connections/connections';
import { showSpan } from '../editor';
import { hostWebview, tabIcon } from '../views/webview-host';
import { applyChange, applyRewrite } from './apply-change';
import type { PlanTask, Run } from './plan-task';

/** The panel beside the code. It does one task at a time: a new one cancels the last. */
export class PlanPanel implements vscode.Disposable {
  private panel?: vscode.WebviewPanel;
  private task?: PlanTask;
  private view?: ToPlan;
  private running?: AbortController;

  constructor(
    private readonly extensionUri: vscode.Uri,
    private readonly server: LanguageServer,
    private readonly connections: Connections,
  ) {}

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
  async run(analyze?: Run<ToPlan>['analyze']): Promise<void> {
    const { task } = this;
    if (!task) return;
    this.running?.abort();
    const running = (this.running = new AbortController());
    const show = (news: Partial<ToPlan>): void => {
      if (this.running !== running) return;
      this.view = { ...this.view, ...news } as ToPlan;
      this.post();
    };
    const control: Run<ToPlan>['control'] = {
      signal: running.signal,
      onProgress: (message, fraction) => show({ progress: { message, fraction } }),
    };

    show({ progress: { message: 'Reading the source' }, failure: undefined });
    try {
      await task.run({ target: await this.connections.target(), analyze, control, show });
      show({ progress: undefined });
    } catch (error) {
      show({
        progress: undefined,
        failure: running.signal.aborted ? 'Cancelled.' : messageOf(error),
      });
    }
  }

  dispose(): void {
    this.panel?.dispose();
  }

  private createPanel(): vscode.WebviewPanel {
    const placement = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    const panel = vscode.window.createWebviewPanel('ormLens.plan', '', placement, {
      enableFindWidget: true,
    });
    panel.iconPath = tabIcon(this.extensionUri);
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
        case 'refresh':
          return this.run();
        case 'analyze':
          return this.run({ allowVolatile: message.allowVolatile });
        case 'cancel':
          return this.running?.abort();
        case 'connect':
          return vscode.commands.executeCommand('ormLens.connect');
        case 'open-table':
          return this.openTable(message.table);
        case 'apply-index':
          return this.applyIndex({ index: message.index, as: message.as });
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
    if (this.view) void this.panel?.webview.postMessage(this.view);
  }

  private async openTable(tableId: string): Promise<void> {
    const schema = this.server.graph?.schemas.find(({ id }) => id === this.task?.schemaId);
    const span = schema?.tables.find(({ id }) => id === tableId)?.span;
    if (!span) throw new Error(`The code does not declare the table "${tableId}".`);
    await showSpan(span);
  }

  private async applyIndex(request: Omit<ApplyIndexRequest, 'schemaId'>): Promise<void> {
    const schemaId = this.task?.schemaId;
    if (schemaId === undefined) {
      throw new Error('This query belongs to no entities or migrations. Copy the SQL instead.');
    }
    await applyChange(await this.server.request('ormLens/applyIndex', { ...request, schemaId }));
  }
}
