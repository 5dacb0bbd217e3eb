import { escapeRegExp } from 'es-toolkit';
import { ts } from 'ts-morph';
import type { PropertyUse, PropertyUsesRequest, Reference } from '../model/reference';
import { propertiesAt, type PropertyAddress } from '../model/properties';
import { spanContains, type Span } from '../model/source';
import {
  descendants,
  homeOf,
  nameOf,
  nodeAt,
  spanOf,
  isText,
  offsetOf,
  spanBetween,
  type TextPiece,
} from '../workspace/syntax';
import type { Project } from './project';
import { namedReferences } from './references';
import { tryEdits } from './try-edits';

/** A place where a file has the property's name, in a string or as a key. */
interface Occurrence {
  readonly node: TextPiece | ts.Identifier;
  readonly offset: number;
}

/** The files that may name a property where TypeScript does not see it. Migrations speak of the past. */
export function filesNaming(project: Project, name: string): string[] {
  const { workspace } = project;
  const word = wordPattern(name);
  return workspace.listing.files().filter((file) => {
    const text = workspace.store.text(file) ?? '';
    return !project.isMigration(file) && text.search(word) >= 0;
  });
}

/** Where a file names a property in strings and in the keys of a query's options. */
export async function propertyUses(
  project: Project,
  { file, name, declarations }: PropertyUsesRequest,
): Promise<PropertyUse[]> {
  const source = project.workspace.store.syntax(file);
  const occurrences = source ? occurrencesIn(source, name) : [];
  if (!source || occurrences.length === 0) return [];
  const graph = project.graph();
  const targets = propertiesAt(graph, declarations, name).filter(
    ({ declaration, isAnywhere }) => !isAnywhere || declaresMember(project, declaration),
  );
  if (targets.length === 0) return [];
  const declaresEntities = graph.schemas.some(({ entities }) =>
    entities.some(({ span, fields }) =>
      [span, ...fields.map((each) => each.span)].some((at) => at.file === file),
    ),
  );
  const hasQueries = project.mayHoldQueries(file);
  const references = hasQueries || declaresEntities ? await namedReferences(project, file) : [];
  const isNearby =
    hasQueries || targets.some(({ entity }) => source.text.search(wordPattern(entity)) >= 0);

  return occurrences.flatMap((occurrence): PropertyUse[] => {
    const { node, offset } = occurrence;
    const span = spanBetween(source, offset, offset + name.length);
    const readings = references
      .filter((reference) => covers(reference.span, span))
      .map((reference) => meaningOf(reference, occurrence, targets, source));
    const isShorthand = ts.isShorthandPropertyAssignment(node.parent);
    if (readings.length === 0) {
      return looksLikePath(occurrence, name, isNearby) ? [{ span, kind: 'unsure' }] : [];
    }
    if (!readings.includes(true)) return [];
    if (readings.includes(false) || isInSharedHelper(project, node, references))
      return [{ span, kind: 'unsure', isShorthand }];
    const isQuoted = offset > node.getStart() + 1 && source.text[offset - 1] === '"';
    return [{ span, kind: isQuoted ? 'column' : 'property', isShorthand }];
  });
}

/** The columns whose names follow the property's, as `table.column`. */
export async function columnsRenamedWith(
  project: Project,
  declarations: readonly Span[],
  newName: string,
): Promise<string[]> {
  const columns = (): string[] =>
    project
      .graph()
      .schemas.flatMap(({ entities }) => entities)
      .flatMap(({ table, fields, relations }) => [
        ...fields.map(({ column }) => `${table}.${column}`),
        ...relations.flatMap(({ link }) => {
          const keys = link?.kind === 'junction' ? [link.near, link.far] : link ? [link.key] : [];
          return keys.flatMap((key) => key.columns.map((column) => `${key.table}.${column}`));
        }),
      ]);
  const before = new Set(columns());
  const edits = declarations.map((span) => ({ span, newText: newName }));
  const after = new Set(await tryEdits(project.workspace, edits, async () => columns()));
  return [...before].filter((column) => !after.has(column));
}

function declaresMember({ workspace }: Project, { file, start }: Span): boolean {
  const source = workspace.store.syntax(file);
  return !!source && ts.isPropertyDeclaration(nodeAt(source, offsetOf(source, start)).parent);
}

/** A function that is handed its builder may get one of another entity from another file. */
function isInSharedHelper(
  project: Project,
  node: ts.Node,
  references: readonly Reference[],
): boolean {
  const home = homeOf(node);
  const isHanded = references.some(
    ({ span, aliasDefinition }) =>
      aliasDefinition && covers(spanOf(node), span) && !covers(spanOf(home), aliasDefinition),
  );
  const name = isHanded && (nameOf(home) ?? (home.parent && nameOf(home.parent)));
  return !!name && filesNaming(project, name).length > 1;
}

function wordPattern(name: string): RegExp {
  return new RegExp(`(?<![\\w$])${escapeRegExp(name)}(?![\\w$])`, 'g');
}

function occurrencesIn(source: ts.SourceFile, name: string): Occurrence[] {
  const isKey = (node: ts.Node): node is ts.Identifier =>
    ts.isIdentifier(node) &&
    node.text === name &&
    (ts.isPropertyAssignment(node.parent) || ts.isShorthandPropertyAssignment(node.parent)) &&
    node.parent.name === node;
  const word = wordPattern(name);
  return descendants(source, (node) => isText(node) || isKey(node)).flatMap((node) =>
    [...node.getText().matchAll(word)].map(({ index }) => ({
      node,
      offset: node.getStart() + index,
    })),
  );
}

function covers(outer: Span, inner: Span): boolean {
  return [inner.start, inner.end].every((point) =>
    spanContains(outer, { ...point, file: inner.file }),
  );
}

/** Whether a reference takes the word for one of the targets. `address.city` is one reference with two words. */
function meaningOf(
  { schemaId, entity, property, span }: Reference,
  { offset }: Occurrence,
  targets: readonly PropertyAddress[],
  source: ts.SourceFile,
): boolean {
  const wordsAfter = source.text.slice(offset, offsetOf(source, span.end)).split('.').length - 1;
  const path = property
    ?.split('.')
    .slice(0, -wordsAfter || undefined)
    .join('.');
  return targets.some(
    (target) => target.schemaId === schemaId && target.entity === entity && target.path === path,
  );
}

/** `alias.name` anywhere. In code that deals with the entity, also `name` alone and `name.further`. */
function looksLikePath({ node, offset }: Occurrence, name: string, isNearby: boolean): boolean {
  if (ts.isIdentifier(node)) return false;
  const holder = ts.findAncestor(
    node,
    (outer) =>
      ts.isImportDeclaration(outer) || ts.isExportDeclaration(outer) || ts.isParameter(outer),
  );
  if (holder && !(ts.isParameter(holder) && holder.initializer)) return false;
  const before = node.getSourceFile().text.slice(node.getStart(), offset);
  if (/[\w$"}]\."?$/.test(before)) return true;
  return isNearby && before.length === 1 && /^(\.[\w$]+)*$/.test(node.text.slice(name.length));
}
