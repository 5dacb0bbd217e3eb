import { filesMentioning } from '../../../adapter/injection/searches';
import type { Workspace } from '../../../workspace/workspace';

const PATCH =
  /\b(?:\w*QueryBuilder|Repository|EntityManager)\s*\.\s*prototype(?: as \w+\))?\s*\.\s*(\w+)\s*=[^=]/g;

/** The methods of TypeORM's that the project replaces on their prototypes, each with its file. */
export function patchedMethods(workspace: Workspace): ReadonlyMap<string, string> {
  const files = filesMentioning(workspace, 'prototype', new RegExp(PATCH.source));
  return new Map(
    files.flatMap((file) =>
      [...(workspace.store.text(file) ?? '').matchAll(PATCH)].map(
        ([, method = '']) => [method, file] as const,
      ),
    ),
  );
}
