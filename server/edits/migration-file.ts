import type { ts } from 'ts-morph';
import { createIndexSql } from '../advisor/index-sql';
import type { Schema } from '../model/schema';
import type { IndexDefinition } from '../model/suggestion';
import { capitalize } from '../model/wording';
import { quoteIdentifier, quoteQualified } from '../sql/quote';
import { isInside } from '../workspace/paths';
import { type CodeStyle, stringLiteral, styleOf } from './code-style';

type Language = 'typescript' | 'module' | 'commonjs';

interface Migration {
  /** The words of the index's name, which are safe in a file's name and in a class's. */
  readonly words: readonly string[];
  readonly up: readonly string[];
  readonly down: string;
  readonly language: Language;
  readonly style: CodeStyle;
}

/** A migration that creates the index and drops it again, in the language and style of `model`. */
export function migrationFile(
  schema: Schema,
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
    language: languageOf(model),
    style: styleOf(model),
  };
  const { stem, lines } =
    schema.library.name === 'knex' ? forKnex(migration) : forTypeOrm(migration, schema);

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

const LOCK_WARNING =
  '// Writes to the table wait while this builds. On a busy one, use CONCURRENTLY,';

function forTypeOrm(
  { words, up, down, language, style }: Migration,
  { library, importPath }: Schema,
): { stem: string; lines: string[] } {
  const title = words.map(capitalize).join('');
  const time = Date.now();
  const isTyped = language === 'typescript';
  const method = (name: string): string =>
    `\tasync ${name}${isTyped ? '(queryRunner: QueryRunner): Promise<void>' : '(queryRunner)'} {`;
  const send = (sql: string): string =>
    `\t\tawait queryRunner.query(${stringLiteral(sql, style)});`;
  const from = stringLiteral(importPath ?? library.name, style);
  const heading = {
    typescript: `export class ${title}${time} implements MigrationInterface {`,
    module: `export class ${title}${time} {`,
    commonjs: `module.exports = class ${title}${time} {`,
  };
  const lines = [
    ...(isTyped ? [`import type { MigrationInterface, QueryRunner } from ${from};`, ''] : []),
    heading[language],
    method('up'),
    `\t\t${LOCK_WARNING}`,
    '\t\t// and run migrations with `--transaction none`.',
    ...up.map(send),
    '\t}',
    '',
    method('down'),
    send(down),
    '\t}',
    '}',
  ];
  return { stem: `${time}-${title}`, lines };
}

function forKnex({ words, up, down, language, style }: Migration): {
  stem: string;
  lines: string[];
} {
  const time = new Date().toISOString().replace(/\D/g, '').slice(0, 14);
  const heading = (name: string): string =>
    ({
      typescript: `export async function ${name}(knex: Knex): Promise<void> {`,
      module: `export async function ${name}(knex) {`,
      commonjs: `exports.${name} = async function (knex) {`,
    })[language];
  const closing = language === 'commonjs' ? '};' : '}';
  // Knex takes a bare question mark for a placeholder.
  const send = (sql: string): string =>
    `\tawait knex.raw(${stringLiteral(sql.replaceAll('?', '\\?'), style)});`;
  const from = stringLiteral('knex', style);
  const lines = [
    ...(language === 'typescript' ? [`import type { Knex } from ${from};`, ''] : []),
    heading('up'),
    `\t${LOCK_WARNING}`,
    '\t// and export `config = { transaction: false }`.',
    ...up.map(send),
    closing,
    '',
    heading('down'),
    send(down),
    closing,
  ];
  return { stem: `${time}_${words.join('_').toLowerCase()}`, lines };
}
