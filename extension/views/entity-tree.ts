import * as vscode from 'vscode';
import { count } from '../../server/model/wording';
import type { LanguageServer, WorkspaceState } from '../client/language-server';
import { rangeOf } from '../editor';
import { rootNodes, type TreeNode } from './tree-nodes';

/** The tree of entities. While it is empty, `ormLens.state` picks its welcome text. */
export function registerEntityTree(server: LanguageServer): vscode.Disposable {
  const changed = new vscode.EventEmitter<void>();
  const view = vscode.window.createTreeView<TreeNode>('ormLens.entities', {
    showCollapseAll: true,
    treeDataProvider: {
      onDidChangeTreeData: changed.event,
      getChildren: (parent) =>
        parent ? childrenOf(parent) : server.graph && rootNodes(server.graph),
      getTreeItem: toTreeItem,
    },
  });
  const subscription = server.onDidChangeState((state) => {
    view.description = summaryOf(state);
    changed.fire();
    void vscode.commands.executeCommand('setContext', 'ormLens.state', state.kind);
  });
  return vscode.Disposable.from(view, subscription);
}

/** VS Code keeps a row expanded by its id, which must be unique in the whole tree. */
function childrenOf(parent: TreeNode): TreeNode[] | undefined {
  const children = new Map(parent.children?.().map((child) => [child.key, child]));
  return [...children].map(([key, child]) => ({ ...child, key: `${parent.key}\n${key}` }));
}

function toTreeItem(node: TreeNode): vscode.TreeItem {
  const { Collapsed, None } = vscode.TreeItemCollapsibleState;
  return {
    id: node.key,
    label: node.label,
    description: node.description,
    tooltip: node.tooltip,
    // Else a screen reader gets the tooltip in place of the name.
    accessibilityInformation: { label: `${node.label} ${node.description ?? ''}`.trim() },
    iconPath: new vscode.ThemeIcon(node.icon),
    collapsibleState: node.children ? Collapsed : None,
    contextValue: node.table && 'table',
    command: node.span && {
      title: 'Go to Source',
      command: 'vscode.open',
      arguments: [vscode.Uri.file(node.span.file), { selection: rangeOf(node.span) }],
    },
  };
}

function summaryOf(state: WorkspaceState): string | undefined {
  if (state.kind !== 'ready') return undefined;
  const { schemas, searched } = state.graph;
  // The diagram shows one schema at a time, so a sum would agree with nothing in it.
  if (schemas.length > 1) return count(schemas.length, 'application');
  const tables = schemas[0]?.tables.length ?? 0;
  return tables > 0 ? count(tables, 'table') : `none in ${count(searched.files, 'file')}`;
}
