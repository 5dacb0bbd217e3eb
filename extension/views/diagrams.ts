import path from 'node:path';
import * as vscode from 'vscode';
import type { QueryPlans, StoredPositions, TableAddress } from '../../server/model/diagram';
import type { Graph } from '../../server/model/schema';
import type { FromDiagram } from '../../server/model/webview-messages';
import { LIBRARIES } from '../../server/orm/libraries';
import type { LanguageServer, WorkspaceState } from '../client/language-server';
import { cursorIn } from '../editor';
import type { WorkspaceStorage } from '../storage/workspace-storage';
import { DiagramView, type DiagramContent } from './diagram-view';
import { hostWebview, tabIcon } from './webview-host';

const SIDEBAR = 'ormLens.diagram';
const TAB = 'ormLens.diagramTab';
const DATABASE_TAB = 'ormLens.databaseTab';
const POSITIONS_KEY = 'positions';
const CURSOR_DELAY_MS = 80;

type Host = vscode.WebviewView | vscode.WebviewPanel;

/** The diagram in the sidebar, the one in a tab, and any of a database's catalog. */
export class Diagrams implements vscode.Disposable {
  private readonly views = new Map<Host, DiagramView>();
  private readonly subscriptions: vscode.Disposable;
  private tab?: vscode.WebviewPanel;
  private cursor?: TableAddress;
  private query?: QueryPlans;
  private cursorTimer?: NodeJS.Timeout;

  constructor(
    private readonly extensionUri: vscode.Uri,
    private readonly server: LanguageServer,
    private readonly storage: WorkspaceStorage,
  ) {
    this.subscriptions = vscode.Disposable.from(
      vscode.window.registerWebviewViewProvider(SIDEBAR, {
        resolveWebviewView: (host) => this.attach(host, () => this.workspaceContent()),
      }),
      vscode.window.registerWebviewPanelSerializer(TAB, {
        deserializeWebviewPanel: async (tab) => this.adoptTab(tab),
      }),
      vscode.window.onDidChangeActiveTextEditor(() => this.followCursor()),
      vscode.window.onDidChangeTextEditorSelection(() => this.followCursor()),
      server.onDidChangeState(() => {
        this.update();
        this.followCursor();
      }),
    );
  }

  showTab(at?: TableAddress): void {
    if (this.tab) this.tab.reveal();
    else
      this.adoptTab(vscode.window.createWebviewPanel(TAB, 'ER Diagram', vscode.ViewColumn.Active));
    if (at && this.tab) this.views.get(this.tab)?.reveal(at);
  }

  showDatabase(name: string, graph: Graph): void {
    const title = `ER Diagram: ${name}`;
    const tab = vscode.window.createWebviewPanel(DATABASE_TAB, title, vscode.ViewColumn.Active);
    tab.iconPath = tabIcon(this.extensionUri);
    this.attach(tab, () => ({ graph, positions: this.storage.readAnyVersion(POSITIONS_KEY) }));
  }

  highlight(query: QueryPlans | undefined): void {
    this.query = query;
    this.update();
  }

  dispose(): void {
    clearTimeout(this.cursorTimer);
    this.subscriptions.dispose();
  }

  private adoptTab(tab: vscode.WebviewPanel): void {
    this.tab = tab;
    tab.iconPath = tabIcon(this.extensionUri);
    tab.onDidDispose(() => (this.tab = undefined));
    this.attach(tab, () => this.workspaceContent());
  }

  private attach(host: Host, content: () => DiagramContent): void {
    const view = new DiagramView(host, content);
    const isTab = 'onDidChangeViewState' in host;
    this.views.set(host, view);
    host.onDidDispose(() => this.views.delete(host));
    (isTab ? host.onDidChangeViewState : host.onDidChangeVisibility)(() => view.update());

    const surface = isTab ? 'tab' : 'sidebar';
    const page = { name: 'diagram', surface, extensionUri: this.extensionUri } as const;
    hostWebview<FromDiagram>(host.webview, page, (message) => {
      switch (message.kind) {
        case 'ready':
          view.pageLoaded();
          return this.followCursor();
        case 'store-positions':
          return this.storePositions(view, message.positions);
        case 'open-in-tab':
          return this.showTab(message.at);
        case 'save':
          return save(message.fileName, Buffer.from(message.content, message.encoding));
      }
    });
  }

  private workspaceContent(): DiagramContent {
    const { cursor, query } = this;
    const positions = this.storage.readAnyVersion<StoredPositions>(POSITIONS_KEY);
    return { graph: graphOrReason(this.server.state), positions, cursor, query };
  }

  private async storePositions(from: DiagramView, positions: StoredPositions): Promise<void> {
    await this.storage.write(POSITIONS_KEY, positions);
    from.hasPositions(this.storage.readAnyVersion(POSITIONS_KEY) ?? positions);
    this.update();
  }

  private followCursor(): void {
    clearTimeout(this.cursorTimer);
    this.cursorTimer = setTimeout(async () => {
      const cursor = cursorIn(vscode.window.activeTextEditor);
      const isWatched = [...this.views.values()].some((view) => view.visible);
      if (!cursor || !isWatched || !this.server.graph) return;
      // A failure shows as the workspace's state, not once for each move of the cursor.
      const at = await this.server.request('ormLens/tableAt', cursor).catch(() => null);
      if (!at || (at.table === this.cursor?.table && at.schemaId === this.cursor.schemaId)) return;
      this.cursor = at;
      this.update();
    }, CURSOR_DELAY_MS);
  }

  private update(): void {
    for (const view of this.views.values()) view.update();
  }
}

function graphOrReason(state: WorkspaceState): Graph | string | undefined {
  if (state.kind === 'ready') return state.graph;
  if (state.kind === 'failed') return state.message;
  if (state.kind !== 'no-orm') return undefined;
  const titles = LIBRARIES.map(({ id, titles }) => titles[id]).join(', ');
  return `No package.json or open file in this workspace uses ${titles} or a framework built on them.`;
}

async function save(fileName: string, content: Uint8Array): Promise<void> {
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri;
  const defaultUri = folder && vscode.Uri.joinPath(folder, path.basename(fileName));
  const uri = await vscode.window.showSaveDialog({ title: 'Export the diagram', defaultUri });
  if (uri) await vscode.workspace.fs.writeFile(uri, content);
}
