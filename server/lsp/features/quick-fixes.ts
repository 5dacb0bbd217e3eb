import { type CodeAction, CodeActionKind, type Range } from 'vscode-languageserver';
import { toRange, toWorkspaceEdit } from '../positions';
import type { Session } from '../session';
import { findingToDiagnostic } from './diagnostics';

export function quickFixes(session: Session, file: string, range: Range): CodeAction[] {
  const snapshot = session.lastSnapshot(file);
  // A fix that was worked out for other text would edit the wrong place.
  if (!snapshot?.findings || snapshot.text !== session.textOf(file)) return [];

  return snapshot.findings.flatMap((finding) => {
    const { start, end } = toRange(finding.span);
    if (!finding.fix || end.line < range.start.line || start.line > range.end.line) return [];
    return {
      title: finding.fix.title,
      kind: CodeActionKind.QuickFix,
      isPreferred: true,
      diagnostics: [findingToDiagnostic(finding)],
      edit: toWorkspaceEdit(finding.fix),
    };
  });
}
