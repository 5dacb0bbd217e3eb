import type { ts } from 'ts-morph';
import { createIndexSql } from '../advisor/index-sql';
import type { Schema } from '../model/schema';
import type { IndexDefinition } from '../model/suggestion';
import { quoteIdentifier, quoteQualified } from '../sql/quote';
import { isInside } from '../workspace/paths';
import { styleOf } from './code-style';
import type { Language, LibraryEdits, Migration } from './library-edits';

/** A migration that creates the index and drops it again, in the language and style of `model`. */
export function migrationFile(
  schema: Schema,
  { writeMigration }: LibraryEdits,
  index: IndexDefinition,
  model: ts.SourceFile,
): { file: string; text: string } {
  const { extension, name } = index;
  const migration: Migration = {
    words: ['add', ...(name.match(/[A-Za-z0-9]+/g) ?? [])],
    up: [
      ...(extension ? [`CREATE EXTENSION IF NOT EXISTS ${quoteIdentifier(extension)}`] : []),
      createIndexSql(index, 'CREATE INDEX IF NOT EXISTS'),
    ],
    down: `DROP INDEX IF EXISTS ${quoteQualified(index.schema, name)}`,
    isPartitioned: index.partitioned === true,
    language: languageOf(model),
    style: styleOf(model),
  };
  const { stem, lines } = writeMigration(migration, schema);

  const { indent, newline, semicolon } = migration.style;
  const text = lines
    .map((line) => line.replace(/^\t+/, (tabs) => indent.repeat(tabs.length)))
    .map((line) => line.replace(/;$/, semicolon) + newline)
    .join('');
  const sources = `${schema.root}/src`;
  const home = isInside(sources, model.fileName) ? sources : schema.root;
  const folder = schema.migrationsFolder ?? `${home}/migrations`;
  const suffix = /\.[cm]?[jt]s$/.exec(model.fileName)?.[0] ?? '.ts';
  return { file: `${folder}/${stem}${suffix}`, text };
}

function languageOf({ fileName, text }: ts.SourceFile): Language {
  if (!/\.[cm]?js$/.test(fileName)) return 'typescript';
  return /^(import|export) /m.test(text) ? 'module' : 'commonjs';
}

/** Comment lines on how to keep writers going. `leaveTransaction` is the library's way out of one. */
export function lockWarning({ isPartitioned }: Migration, leaveTransaction: string): string[] {
  const remedy = isPartitioned
    ? [
        'It is partitioned, so this statement cannot be made concurrent. On a busy table, first build',
        'the same index concurrently on each partition. This statement then only attaches those.',
      ]
    : ['On a busy one that is not partitioned, use CONCURRENTLY,', `and ${leaveTransaction}.`];
  return ['Writes to the table wait while this builds.', ...remedy].map((line) => `// ${line}`);
}
