import * as vscode from 'vscode';
import {
  describeChoices,
  type LocatedStatement,
  outlineOf,
  type Sender,
} from '../../server/model/load';
import { describeLoad } from '../../server/model/site-load';
import { count } from '../../server/model/wording';

export const EXPLAIN_ROW = 'ormLens.explainSlowQuery';

/** A statement with its likeliest call, or under it one of its further calls. */
export interface Row {
  readonly statement: LocatedStatement;
  readonly sender?: Sender;
}

const LONGEST_LABEL = 80;
const LONGEST_TOOLTIP = 1000;

export function childrenOf({ statement, sender }: Row): Row[] {
  if (sender !== statement.senders[0]) return [];
  return statement.senders.slice(1).map((other) => ({ statement, sender: other }));
}

export function toTreeItem(row: Row): vscode.TreeItem {
  const { statement, sender } = row;
  const { Collapsed, None } = vscode.TreeItemCollapsibleState;
  const sql = outlineOf(statement.sql);
  const others = childrenOf(row).length;
  const figures = describeLoad(statement);
  // The first figure leads, since a narrow sidebar shows little of the description.
  const [weight, calls] = sender === statement.senders[0] ? figures : [];
  const label = [weight ?? [], sender?.site.title ?? sql.slice(0, LONGEST_LABEL)]
    .flat()
    .join(' · ');
  const description = [
    calls,
    sender?.match === 'similar' && 'similar',
    sender?.purpose ?? 'no call found',
    others > 0 && `or ${count(others, 'other call')}`,
  ]
    .filter(Boolean)
    .join(' · ');
  return {
    label,
    description,
    tooltip: [
      figures.join(' · '),
      sql.slice(0, LONGEST_TOOLTIP),
      ...(sender ? detailsOf(sender) : []),
    ].join('\n\n'),
    accessibilityInformation: { label: `${label} ${description}` },
    iconPath: new vscode.ThemeIcon(iconOf(sender)),
    collapsibleState: others ? Collapsed : None,
    command: { title: 'Explain', command: EXPLAIN_ROW, arguments: [row] },
  };
}

export function iconOf(sender: Sender | undefined): string {
  if (!sender) return 'database';
  return sender.match === 'exact' ? 'symbol-method' : 'question';
}

export function placeOf({ site: { span } }: Sender): string {
  return `${vscode.workspace.asRelativePath(vscode.Uri.file(span.file))}:${span.start.line}`;
}

function detailsOf(sender: Sender): string[] {
  return [`${placeOf(sender)} ${describeChoices(sender.choices)}`, sender.reason ?? []].flat();
}
