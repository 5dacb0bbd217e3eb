import type { LocationLink } from 'vscode-languageserver';
import { type Cursor, spanContains } from '../../model/source';
import { toRange, toUri } from '../positions';
import { resolveReference } from '../resolve-reference';
import type { Session } from '../session';
import { innermostAt } from '../snapshot';
import { answerInTime } from './answer-in-time';

export async function definition(session: Session, cursor: Cursor): Promise<LocationLink[]> {
  const { graph } = session;
  if (!graph) return [];
  const snapshot = await answerInTime(session.currentSnapshot(cursor.file));
  const reference = snapshot && innermostAt(snapshot.references, cursor);
  const referent = reference && resolveReference(graph, reference);
  if (!referent) return [];

  const { span: declaration } = referent.relation ?? referent.field ?? referent.entity;
  const alias = reference.property === undefined ? reference.aliasDefinition : undefined;
  // From the place that introduces an alias, the next step is its entity.
  const target = alias && !spanContains(alias, cursor) ? alias : declaration;
  if (spanContains(target, cursor)) return [];
  return [
    {
      originSelectionRange: toRange(reference.span),
      targetUri: toUri(target.file),
      targetRange: toRange(target),
      targetSelectionRange: toRange(target),
    },
  ];
}
