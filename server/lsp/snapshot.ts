import { TextDocument } from 'vscode-languageserver-textdocument';
import type { Finding } from '../model/finding';
import type { Query, QuerySite } from '../model/query';
import type { Reference } from '../model/reference';
import type { Graph } from '../model/schema';
import { comparePoints, type Cursor, type Span, spanContains } from '../model/source';
import { toCursor, toPosition } from './positions';

/** What was last learnt of an open file. Its spans are places in `text`. */
export interface FileSnapshot {
  readonly text: string;
  /** Declarations as well as uses. */
  readonly references: readonly Reference[];
  readonly sites: readonly QuerySite[];
  /** By site key. After an edit they stay until they have been evaluated again. */
  readonly queries: ReadonlyMap<string, FormattedQuery>;
  /** Missing until the rules have run on this text. */
  readonly findings?: readonly Finding[];
}

export interface FormattedQuery {
  readonly query: Query;
  /** One for each statement. */
  readonly formatted: readonly string[];
}

/** The entities and properties that a file declares, in the shape of references to them. */
export function declarationsIn(graph: Graph, file: string): Reference[] {
  const found: Reference[] = [];
  for (const { id: schemaId, entities } of graph.schemas) {
    for (const { name: entity, span, fields, relations } of entities) {
      if (span.file === file) found.push({ schemaId, entity, span });
      // A relation comes first, since its foreign key's column has the same span.
      for (const members of [relations, fields]) {
        for (const { property, span } of members) {
          if (span.file === file) found.push({ schemaId, entity, property, span });
        }
      }
    }
  }
  return found;
}

/** The narrowest item around the cursor; of equal ones, the first. */
export function innermostAt<Item extends { readonly span: Span }>(
  items: readonly Item[],
  cursor: Cursor,
): Item | undefined {
  return items
    .filter(({ span }) => spanContains(span, cursor))
    .sort(
      (left, right) =>
        comparePoints(right.span.start, left.span.start) ||
        comparePoints(left.span.end, right.span.end),
    )[0];
}

/** Where a cursor in `text` was in `earlierText`. What has been typed since was nowhere. */
export function cursorBeforeEdits(
  cursor: Cursor,
  text: string,
  earlierText: string,
): Cursor | undefined {
  if (text === earlierText) return cursor;
  const offset = linesOf(text).offsetAt(toPosition(cursor));
  if (earlierText.startsWith(text.slice(0, offset + 1))) return cursor;
  if (!earlierText.endsWith(text.slice(offset))) return undefined;
  const earlierOffset = offset + earlierText.length - text.length;
  return toCursor(cursor.file, linesOf(earlierText).positionAt(earlierOffset));
}

function linesOf(text: string): TextDocument {
  return TextDocument.create('', '', 0, text);
}
