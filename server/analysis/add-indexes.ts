import {
  applyIndex,
  indexState,
  mentionOf,
  migrationFor,
  type EditTarget,
} from '../edits/apply-index';
import type { ReadText } from '../edits/library-edits';
import { editBetween } from '../edits/text-edits';
import type { ApplyIndexRequest, IndexesRequest } from '../model/analysis';
import type { SourceChange, TextEdit } from '../model/source';
import type { IndexDefinition, IndexState } from '../model/suggestion';
import { count } from '../model/wording';
import { adapterOf } from '../orm/adapters';
import type { Project } from './project';
import { tryEdits } from './try-edits';

export function addIndex(project: Project, request: ApplyIndexRequest): SourceChange {
  const { schema, library, readText, habits } = targetIn(project, request.schemaId);
  return applyIndex(schema, library, request, readText, habits);
}

export function indexStates(project: Project, { schemaId, indexes }: IndexesRequest): IndexState[] {
  const target = targetIn(project, schemaId);
  return indexes.map((index) => indexState(target, index));
}

/** One migration for all, and what their entities must be told. */
export async function addIndexes(
  project: Project,
  { schemaId, indexes }: IndexesRequest,
): Promise<SourceChange> {
  const { store } = project.workspace;
  const migration = migrationFor(targetIn(project, schemaId), indexes);
  const originals = new Map<string, string>();
  // Two edits to one entity may both add its list of indexes, so each is worked out after the last.
  const mention = async ([index, ...rest]: readonly IndexDefinition[]): Promise<TextEdit[]> => {
    if (!index) {
      return [...originals].map(([file, text]) =>
        editBetween(file, text, store.text(file) ?? text),
      );
    }
    const edits = mentionOf(targetIn(project, schemaId), index);
    for (const { file } of edits.map(({ span }) => span)) {
      if (!originals.has(file)) originals.set(file, store.text(file) ?? '');
    }
    return tryEdits(project.workspace, edits, () => mention(rest));
  };
  return {
    title: `Write a migration for ${count(indexes.length, 'index', 'indexes')}`,
    edits: [...(await mention(indexes)), ...migration.edits],
    newFiles: migration.newFiles,
  };
}

function targetIn(project: Project, schemaId: string): EditTarget {
  const application = project.applications().find(({ schema }) => schema.id === schemaId);
  if (!application) {
    throw new Error(
      `The workspace no longer has the schema "${schemaId}". Explain the query again.`,
    );
  }
  const { schema, migrated } = application;
  const readText: ReadText = (file) => project.workspace.store.text(file);
  return { schema, library: adapterOf(schema).edits, readText, habits: migrated?.set.habits() };
}
