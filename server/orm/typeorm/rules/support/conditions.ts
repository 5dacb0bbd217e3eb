import { ts } from 'ts-morph';
import type { CheckedProject } from '../../../../checks/checked-project';
import { callAt } from '../../../../checks/support/queries';
import { alternativesIn } from '../../../../checks/support/sql-text';
import { insertAt } from '../../../../edits/code-style';
import type { ArgumentFacts, CallFacts } from '../../../../model/facts';
import type { TextEdit } from '../../../../model/source';

export function hasBareOr(condition: ArgumentFacts | undefined): boolean {
  return condition?.kind === 'text' && alternativesIn(condition.text).length > 1;
}

/** Puts parentheses into a condition that the call spells out. */
export function bracketEdits(call: CallFacts, project: CheckedProject): TextEdit[] {
  const [text] = callAt(project, call)?.arguments ?? [];
  if (!text || !(ts.isStringLiteralLike(text) || ts.isTemplateExpression(text))) return [];
  const source = text.getSourceFile();
  return [insertAt(source, text.getStart() + 1, '('), insertAt(source, text.end - 1, ')')];
}

/** `where('1 = 1')` only prepares for the andWhere() calls to come. */
export function restricts({ arguments: [condition] }: CallFacts): boolean {
  if (condition?.kind === 'text') return !/^\s*(1\s*=\s*1|true)?\s*$/i.test(condition.text);
  if (condition?.kind === 'object') return Object.keys(condition.members).length > 0;
  return condition !== undefined && condition.kind !== 'literal';
}
