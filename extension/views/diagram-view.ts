import type * as vscode from 'vscode';
import type { QueryPlans, StoredPositions, TableAddress } from '../../server/model/diagram';
import { diffGraphs } from '../../server/model/graph-patch';
import type { Graph } from '../../server/model/schema';
import type { ToDiagram } from '../../server/model/webview-messages';

/** All that a diagram shows, apart from what the user does in it. */
export interface DiagramContent {
  /** The graph, or why there is none. Missing while it is being read. */
  readonly graph?: Graph | string;
  readonly positions?: StoredPositions;
  readonly cursor?: TableAddress;
  readonly query?: QueryPlans;
}

/** One diagram's webview. It is sent only what has changed, and nothing while it is hidden. */
export class DiagramView {
  /** What the page has. Missing while no page is loaded. */
  private sent?: DiagramContent;
  private toReveal?: TableAddress;

  constructor(
    private readonly host: { readonly webview: vscode.Webview; readonly visible: boolean },
    private readonly content: () => DiagramContent,
  ) {}

  get visible(): boolean {
    return this.host.visible;
  }

  pageLoaded(): void {
    this.sent = {};
    this.update();
  }

  /** The page gave these itself. */
  hasPositions(positions: StoredPositions): void {
    this.sent &&= { ...this.sent, positions };
  }

  reveal(at: TableAddress): void {
    this.toReveal = at;
    this.update();
  }

  update(): void {
    // VS Code discards a hidden page, and loads it again when it is shown.
    if (!this.host.visible) this.sent = undefined;
    if (!this.sent) return;

    const { sent } = this;
    const { graph, positions, cursor, query } = (this.sent = this.content());
    if (positions && positions !== sent.positions) this.post({ kind: 'positions', positions });
    if (cursor && cursor !== sent.cursor) this.post({ kind: 'cursor', at: cursor });
    if (graph && graph !== sent.graph) this.postGraph(graph, sent.graph);
    if (query !== sent.query) this.post({ kind: 'query', query });
    if (this.toReveal && typeof graph === 'object') {
      this.post({ kind: 'reveal', at: this.toReveal });
      this.toReveal = undefined;
    }
  }

  private postGraph(graph: Graph | string, earlier: DiagramContent['graph']): void {
    if (typeof graph === 'string') return this.post({ kind: 'failure', message: graph });
    if (typeof earlier !== 'object') return this.post({ kind: 'graph', graph });
    const patch = diffGraphs(earlier, graph);
    if (patch) this.post({ kind: 'graph-patch', patch });
  }

  private post(message: ToDiagram): void {
    void this.host.webview.postMessage(message);
  }
}
