import { type CodeAction, CodeActionKind, type Range } from 'vscode-languageserver';
import type { Finding } from '../../model/finding';
import type { SourceChange } from '../../model/source';
import { toRange, toWorkspaceEdit } from '../positions';
import type { Session } from '../session';
import { findingToDiagnostic } from './diagnostics';
import { startsInTemplate } from './starts-in-template';

export function quickFixes(session: Session, file: string, range: Range): CodeAction[] {
  const snapshot = session.lastSnapshot(file);
  // A fix that was worked out for other text would edit the wrong place.
  if (!snapshot?.findings || snapshot.text !== session.textOf(file)) return [];

  return snapshot.findings.flatMap((finding) => {
    const { start, end } = toRange(finding.span);
    if (end.line < range.start.line || start.line > range.end.line) return [];
    return [finding.fix ?? [], suppression(finding, snapshot.text)].flat().map((change) => ({
      title: change.title,
      kind: CodeActionKind.QuickFix,
      isPreferred: change === finding.fix,
      diagnostics: [findingToDiagnostic(finding)],
      edit: toWorkspaceEdit(change),
    }));
  });
}

function suppression({ rule, span }: Finding, text: string): SourceChange | [] {
  const line = text.split('\n')[span.start.line - 1] ?? '';
  // In a template, the comment would become part of the SQL.
  if (startsInTemplate(text, span.start.line)) return [];
  const start = { line: span.start.line, column: 1 };
  const newText = `${/^[ \t]*/.exec(line)?.[0]}// orm-lens-ignore ${rule}\n`;
  return {
    title: `Ignore ${rule} here`,
    edits: [{ span: { ...span, start, end: start }, newText }],
  };
}
