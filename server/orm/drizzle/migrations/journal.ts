import path from 'node:path';
import { ts } from 'ts-morph';
import { insertIntoList, separatorBefore } from '../../../edits/code-style';
import type { ReadText } from '../../../edits/library-edits';
import type { TextEdit } from '../../../model/source';
import { folderOf } from '../../../workspace/paths';
import { descendants } from '../../../workspace/syntax';

/** drizzle-kit's list of migrations. The migrator runs no file that is not in it. */
export function journalIn(folder: string): string {
  return `${folder}/meta/_journal.json`;
}

/** The names of its files, less `.sql`, in the order in which they run. */
export function tagsIn(
  journal: Readonly<Record<string, unknown>> | undefined,
): string[] | undefined {
  const { entries } = journal ?? {};
  return Array.isArray(entries) ? entries.map((entry) => String(entry?.tag)) : undefined;
}

/** Lists a new migration, as `drizzle-kit generate --custom` would. */
export function journalEntry(file: string, earlier: readonly string[], read: ReadText): TextEdit[] {
  if (!earlier.length) {
    throw new Error(
      'The project has no migrations that this one could follow. Declare the index on its table, and let drizzle-kit make it.',
    );
  }
  const journal = journalIn(folderOf(file));
  const text = read(journal);
  if (text === undefined) return [];
  const source = ts.createSourceFile(journal, text, ts.ScriptTarget.JSON, true);
  const [list] = descendants(source, ts.isArrayLiteralExpression);
  const last = list?.elements.at(-1);
  if (!list || !last) throw new Error(`${journal} has no list of entries to add to.`);

  const entries: { idx: number; when: number }[] = JSON.parse(list.getText());
  const entry = {
    ...entries.at(-1),
    idx: Math.max(...entries.map(({ idx }) => idx)) + 1,
    // The migrator passes over one that is older than the last that it ran.
    when: Math.max(Date.now(), ...entries.map(({ when }) => when + 1)),
    tag: path.basename(file, '.sql'),
    breakpoints: true,
  };
  const indent = /^[ \t]+/m.exec(text)?.[0];
  const json = JSON.stringify(entry, undefined, indent).replaceAll('\n', separatorBefore(last));
  return [insertIntoList(source, list.elements, json)];
}
