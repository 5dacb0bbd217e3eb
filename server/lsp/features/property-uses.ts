import type { Location } from 'vscode-languageserver';
import { propertiesAt } from '../../model/properties';
import type {
  NamedProperty,
  PropertyRename,
  PropertyUse,
  RenameRequest,
} from '../../model/reference';
import type { Cursor } from '../../model/source';
import { toRange, toUri } from '../positions';
import { resolveReference } from '../resolve-reference';
import type { Session } from '../session';
import { innermostAt } from '../snapshot';

/** Added to what TypeScript finds. A string that may mean something else is not listed. */
export async function references(
  session: Session,
  cursor: Cursor,
  includeDeclaration: boolean,
): Promise<Location[]> {
  const property = await propertyAt(session, cursor);
  if (!property) return [];
  const uses = await usesOf(session, property.name, [property.declaration]);
  const spans = uses.filter(({ kind }) => kind !== 'unsure').map(({ span }) => span);
  return [...(includeDeclaration ? [property.declaration] : []), ...spans].map((span) => ({
    uri: toUri(span.file),
    range: toRange(span),
  }));
}

/** The property whose name is the word at the cursor. */
export async function propertyAt(session: Session, cursor: Cursor): Promise<NamedProperty | null> {
  const snapshot = await session.currentSnapshot(cursor.file);
  const reference = snapshot && innermostAt(snapshot.references, cursor);
  const referent = reference && resolveReference(await session.worker.graph(), reference);
  const member = referent?.relation ?? referent?.field;
  const line = snapshot?.text.split(/\r\n|[\r\n]/)[cursor.line - 1] ?? '';
  const word = [...line.matchAll(/[\p{ID_Continue}$]+/gu)].find(
    ({ 0: text, index }) => index < cursor.column && cursor.column <= index + text.length + 1,
  );
  // SQL may name a column where a property would do.
  if (!member || !word || member.property.split('.').at(-1) !== word[0]) return null;
  return { name: word[0], declaration: member.span };
}

/** What a rename takes beyond `edited`, which TypeScript changes. Nothing, unless they declare a property. */
export async function renameOf(
  session: Session,
  { name, newName, edited }: RenameRequest,
  signal?: AbortSignal,
): Promise<PropertyRename> {
  const properties = propertiesAt(await session.worker.graph(), edited, name);
  const declarations = [...new Set(properties.map(({ declaration }) => declaration))];
  if (declarations.length === 0) return { uses: [], columns: [] };
  return {
    uses: await usesOf(session, name, declarations, signal),
    columns: await session.worker.call('columnsRenamedWith', declarations, newName),
  };
}

/** A file at a time, so that a hover need not wait for all. */
async function usesOf(
  { worker }: Session,
  name: string,
  declarations: RenameRequest['edited'],
  signal?: AbortSignal,
): Promise<PropertyUse[]> {
  const uses: PropertyUse[] = [];
  for (const file of await worker.call('filesNaming', name)) {
    signal?.throwIfAborted();
    uses.push(...(await worker.call('propertyUses', { file, name, declarations })));
  }
  return uses;
}
