import * as vscode from 'vscode';
import { isPropertyName } from '../server/model/properties';
import type { PropertyUse } from '../server/model/reference';
import type { Cursor, Span } from '../server/model/source';
import { messageOf } from '../server/model/wording';
import type { LanguageServer } from './client/language-server';
import { fileOf, rangeOf, SOURCE_LANGUAGES, spanOf } from './editor';
import { withoutLinks } from './feedback';

/** An edit that needs confirmation opens the preview, and is not ticked there. */
const GROUPS: Record<PropertyUse['kind'], vscode.WorkspaceEditEntryMetadata> = {
  property: { label: 'Named in queries and entities', needsConfirmation: false },
  column: { label: 'SQL that names its column', needsConfirmation: true },
  unsure: { label: 'Strings that may mean it', needsConfirmation: true },
};

/**
 * VS Code takes the answer of the first provider that has one, and asks an extension's before
 * TypeScript's. So this one asks again, steps aside for its own question, and adds to the answer.
 */
export function registerRename(server: LanguageServer): vscode.Disposable {
  const asking = new Set<string>();
  const keyOf = (uri: vscode.Uri, { line, character }: vscode.Position): string =>
    `${line}:${character}:${uri.toString()}`;

  async function askOthers<Result>(
    command: string,
    { uri, range: { start } }: vscode.Location,
    ...rest: unknown[]
  ): Promise<Result | undefined> {
    asking.add(keyOf(uri, start));
    try {
      return await vscode.commands.executeCommand<Result>(command, uri, start, ...rest);
    } finally {
      asking.delete(keyOf(uri, start));
    }
  }

  /** The word at a place, if some entity has a property of that name. */
  async function candidateAt(
    document: vscode.TextDocument,
    position: vscode.Position,
  ): Promise<vscode.Range | undefined> {
    if (asking.has(keyOf(document.uri, position))) return undefined;
    const graph =
      server.state.kind === 'indexing'
        ? await server.awaitGraph().catch(() => undefined)
        : server.graph;
    const word = document.getWordRangeAtPosition(position);
    return graph && word && isPropertyName(graph, document.getText(word)) ? word : undefined;
  }

  /** TypeScript renames from where the user is. From inside a string, it must start at the declaration. */
  async function startOf(uri: vscode.Uri, word: vscode.Range): Promise<vscode.Location> {
    const here = new vscode.Location(uri, word.start);
    try {
      await askOthers('vscode.prepareRename', here);
      return here;
    } catch (refusal) {
      const { file, start } = spanOf(uri, word);
      const cursor: Cursor = { file, ...start };
      const property = await server.request('ormLens/propertyAt', cursor);
      if (!property) throw refusal;
      const { declaration } = property;
      return new vscode.Location(vscode.Uri.file(declaration.file), rangeOf(declaration).start);
    }
  }

  const selector = SOURCE_LANGUAGES.map((language) => ({ scheme: 'file', language }));
  return vscode.languages.registerRenameProvider(selector, {
    async prepareRename(document, position) {
      const word = await candidateAt(document, position);
      // Where there is no start, TypeScript is asked next, and says why.
      return (
        word &&
        (await startOf(document.uri, word).then(
          () => word,
          () => undefined,
        ))
      );
    },

    async provideRenameEdits(document, position, newName, token) {
      const word = await candidateAt(document, position);
      if (!word) return undefined;
      const name = document.getText(word);
      const start = await startOf(document.uri, word);
      const edit = await askOthers<vscode.WorkspaceEdit>(
        'vscode.executeDocumentRenameProvider',
        start,
        newName,
      );
      if (edit) await addStrings(server, edit, { name, newName }, token);
      return edit;
    },
  });
}

async function addStrings(
  server: LanguageServer,
  edit: vscode.WorkspaceEdit,
  { name, newName }: { name: string; newName: string },
  token: vscode.CancellationToken,
): Promise<void> {
  const edited = edit
    .entries()
    .flatMap(([uri, edits]) => (fileOf(uri) ? edits.map(({ range }) => spanOf(uri, range)) : []));
  const isEdited = (span: Span): boolean =>
    edited.some((other) => other.file === span.file && rangeOf(other).intersection(rangeOf(span)));
  const cancellation = new AbortController();
  token.onCancellationRequested(() => cancellation.abort());
  try {
    const request = { name, newName, edited };
    const { uses, columns } = await server.request('ormLens/rename', request, cancellation);
    for (const { span, kind, isShorthand } of uses) {
      if (isEdited(span) || (kind === 'column' && columns.length === 0)) continue;
      const text = isShorthand ? `${newName}: ${name}` : newName;
      edit.replace(vscode.Uri.file(span.file), rangeOf(span), text, GROUPS[kind]);
    }
    if (columns.length > 0) {
      const more = columns.length > 1 ? ` and ${columns.length - 1} more` : '';
      warn(
        `This also renames the column ${columns[0]}${more}. That takes a migration, and plain SQL must follow.`,
      );
    }
  } catch (error) {
    if (error instanceof vscode.CancellationError) throw error;
    warn(`Strings that name "${name}" were not renamed: ${messageOf(error)}`);
  }
}

function warn(message: string): void {
  void vscode.window.showWarningMessage(withoutLinks(message));
}
