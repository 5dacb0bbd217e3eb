import * as vscode from 'vscode';
import type { LocatedLoad } from '../../server/model/load';
import { type SiteLoads, siteLoadsOf } from '../../server/model/site-load';
import { count } from '../../server/model/wording';
import { childrenOf, type Row, toTreeItem } from './rows';

/** The load that was last read, and its view. A log holds users' values, so nothing of it is stored. */
export class SlowQueries {
  loads: SiteLoads = {};
  private rows: readonly Row[] = [];
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly view = vscode.window.createTreeView<Row>('ormLens.slowQueries', {
    treeDataProvider: {
      onDidChangeTreeData: this.changed.event,
      getChildren: (parent) => (parent ? childrenOf(parent) : [...this.rows]),
      getTreeItem: toTreeItem,
    },
  });

  constructor(private readonly onChange: () => void) {}

  /** `source` says where the load is from. */
  show(load?: LocatedLoad & { readonly source: string }): void {
    const statements = load?.statements ?? [];
    this.rows = statements.map((statement) => ({ statement, sender: statement.senders[0] }));
    this.loads = siteLoadsOf(statements);
    this.view.description = load && `${count(statements.length, 'statement')} of ${load.source}`;
    this.view.message = load?.notes.join(' ') || undefined;
    void vscode.commands.executeCommand('setContext', 'ormLens.hasLoad', load !== undefined);
    this.changed.fire();
    this.onChange();
  }

  dispose(): void {
    this.view.dispose();
  }
}
