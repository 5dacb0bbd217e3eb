import type { Hover } from 'vscode-languageserver';
import type { Graph } from '../../model/schema';
import type { Cursor } from '../../model/source';
import { entityHover } from '../hover/entity-hover';
import { fieldHover } from '../hover/field-hover';
import { queryHover } from '../hover/query-hover';
import { relationHover } from '../hover/relation-hover';
import { resolveReference } from '../resolve-reference';
import type { Session } from '../session';
import { cursorBeforeEdits, type FileSnapshot, innermostAt } from '../snapshot';

/** Answers from the last snapshot, and so never waits for the analysis. */
export function hover(session: Session, cursor: Cursor): Hover | null {
  const snapshot = session.lastSnapshot(cursor.file);
  const text = session.textOf(cursor.file);
  if (!session.graph || !snapshot || text === undefined) return null;

  const snapshotCursor = cursorBeforeEdits(cursor, text, snapshot.text);
  const value = snapshotCursor && markdownAt(session.graph, snapshot, snapshotCursor);
  return value ? { contents: { kind: 'markdown', value } } : null;
}

function markdownAt(graph: Graph, snapshot: FileSnapshot, cursor: Cursor): string | undefined {
  const reference = innermostAt(snapshot.references, cursor);
  const referent = reference && resolveReference(graph, reference);
  if (referent?.relation) return relationHover(referent, referent.relation);
  if (referent?.field) return fieldHover(referent, referent.field);
  if (referent) return entityHover(referent);

  const site = innermostAt(snapshot.sites, cursor);
  return site && queryHover(site, snapshot.queries.get(site.key));
}
