import path from 'node:path';
import type { ts } from 'ts-morph';
import { createIndexSql, indexName } from '../advisor/index-sql';
import type { Partition, Schema, Table } from '../model/schema';
import type { IndexDefinition } from '../model/suggestion';
import { quoteIdentifier, quoteQualified } from '../sql/quote';
import { isInside } from '../workspace/paths';
import { styleOf } from './code-style';
import type { Language, LibraryEdits, MigrationHabits } from './library-edits';
import { migrationStem } from './migration-name';

interface IndexOnTable {
  readonly index: IndexDefinition;
  readonly table: Table | undefined;
}

export interface MigrationRequest {
  readonly schema: Schema;
  readonly indexes: readonly IndexOnTable[];
  readonly habits: MigrationHabits;
  /** A file in the language and style to write in. */
  readonly model: ts.SourceFile;
}

/** A migration that creates the indexes and drops them again. It lets writers go on where the project allows that. */
export function migrationFile(
  request: MigrationRequest,
  library: LibraryEdits,
): { file: string; text: string } {
  const { schema, habits, model } = request;
  const indexes = request.indexes.map(({ index }) => index);
  const builds = request.indexes.map((each) => building(each, habits));
  const notes = new Set(builds.flatMap((build) => build.notes));
  const extensions = new Set(indexes.flatMap(({ extension }) => extension ?? []));
  const title = indexes.length > 1 ? 'indexes' : indexes[0]?.name;
  const words = ['add', ...(title?.match(/[A-Za-z0-9]+/g) ?? [])];
  const time = Math.max(Date.now(), (habits.latest ?? 0) + 1);
  const style = styleOf(model);
  const listing =
    habits.listedIn &&
    `Add this migration to the list in ${path.basename(habits.listedIn).replace(/[^\w.-]/g, '')}.`;
  const lines = library.writeMigration(
    {
      words,
      time,
      comments: [...(listing ? [listing] : []), ...notes].map((line) => `// ${line}`),
      up: [
        ...[...extensions].map((name) => `CREATE EXTENSION IF NOT EXISTS ${quoteIdentifier(name)}`),
        ...builds.flatMap(({ statements }) => statements),
      ],
      // A library may undo a migration in a transaction, whatever the migration asks for.
      down: `DROP INDEX IF EXISTS ${indexes.map(({ schema, name }) => quoteQualified(schema, name)).join(', ')}`,
      leavesTransaction:
        builds.some(({ isConcurrent }) => isConcurrent) && habits.transaction === 'optional',
      language: languageOf(model),
      modelText: model.text,
      style,
    },
    schema,
  );

  const text = lines
    .map((line) => line.replace(/^\t+/, (tabs) => style.indent.repeat(tabs.length)))
    .map((line) => line.replace(/;$/, style.semicolon) + style.newline)
    .join('');
  const sources = `${schema.root}/src`;
  const home = isInside(sources, model.fileName) ? sources : schema.root;
  const folder = schema.migrationsFolder ?? `${home}/migrations`;
  const earlier = habits.files.map((file) => path.basename(file));
  const stem =
    library.migrationStem?.({ words, time }) ??
    migrationStem(words, earlier.length ? earlier : [library.usualMigrationName], time);
  const suffix = /\.(?:[cm]?[jt]s|sql)$/.exec(model.fileName)?.[0] ?? '.ts';
  return { file: `${folder}/${stem}${suffix}`, text };
}

function building(
  { table, index }: IndexOnTable,
  { transaction }: MigrationHabits,
): {
  statements: string[];
  notes: string[];
  isConcurrent: boolean;
} {
  const plain = createIndexSql(index, 'CREATE INDEX IF NOT EXISTS');
  const concurrent = (one: IndexDefinition): string =>
    createIndexSql(one, 'CREATE INDEX CONCURRENTLY IF NOT EXISTS');
  const isPartitioned = index.partitioned === true || table?.partitioning !== undefined;
  const leaves = table?.partitioning?.partitions.flatMap(leavesOf) ?? [];
  const isForced = typeof transaction === 'object';
  if (!isForced && (!isPartitioned || leaves.length)) {
    const onLeaves = leaves.map(({ schema, name }) =>
      concurrent({ ...index, schema, table: name, name: indexName(name, index, new Set()) }),
    );
    return {
      statements: isPartitioned ? [...onLeaves, plain] : [concurrent(index)],
      notes: [
        'A build that fails leaves an invalid index behind. Drop that before running this again.',
      ],
      isConcurrent: true,
    };
  }
  const remedy = isPartitioned
    ? [
        'It is partitioned, so this statement cannot be made concurrent. On a busy table, first build',
        'the same index concurrently on each partition. This statement then only attaches those.',
      ]
    : [
        'On a busy one that is not partitioned, use CONCURRENTLY,',
        `and ${isForced && transaction.remedy}.`,
      ];
  return {
    statements: [plain],
    notes: ['Writes to the table wait while this builds.', ...remedy],
    isConcurrent: false,
  };
}

function leavesOf(partition: Partition): Partition[] {
  return partition.partitioning?.partitions.flatMap(leavesOf) ?? [partition];
}

function languageOf({ fileName, text }: ts.SourceFile): Language {
  if (!/\.[cm]?js$/.test(fileName)) return 'typescript';
  return /^(import|export) /m.test(text) ? 'module' : 'commonjs';
}
