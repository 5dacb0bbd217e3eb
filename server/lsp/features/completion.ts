import { CompletionItemKind, type CompletionList } from 'vscode-languageserver';
import type { Completion } from '../../model/reference';
import type { Cursor } from '../../model/source';
import { toRange } from '../positions';
import type { Session } from '../session';
import { answerInTime } from './answer-in-time';
import { startsInTemplate } from './starts-in-template';

export const TRIGGER_CHARACTERS = ['.', "'", '"', '`'];

const KINDS: Record<Completion['kind'], CompletionItemKind> = {
  alias: CompletionItemKind.Variable,
  relation: CompletionItemKind.Reference,
  column: CompletionItemKind.Field,
};

export async function completion(session: Session, cursor: Cursor): Promise<CompletionList | null> {
  if (!session.graph || !mayBeInString(session.textOf(cursor.file) ?? '', cursor)) return null;

  const completions = await answerInTime(session.worker.call('completions', cursor));
  if (!completions) return { isIncomplete: true, items: [] };
  const items = completions.map(({ label, kind, detail, span }) => ({
    label,
    labelDetails: { description: detail },
    kind: KINDS[kind],
    textEdit: { range: toRange(span), newText: label },
  }));
  return { isIncomplete: false, items };
}

/** Spares the analysis most keystrokes. */
function mayBeInString(text: string, cursor: Cursor): boolean {
  const lineSoFar = text.split('\n')[cursor.line - 1]?.slice(0, cursor.column - 1) ?? '';
  return /['"`]/.test(lineSoFar) || startsInTemplate(text, cursor.line);
}
