import { stringLiteral } from '../../../edits/code-style';
import type { Migration } from '../../../edits/library-edits';
import type { Schema } from '../../../model/schema';
import { capitalize } from '../../../model/wording';

export function typeormMigration(migration: Migration, { library, importPath }: Schema): string[] {
  const { words, time, comments, leavesTransaction, up, down, language, style } = migration;
  const title = words.map(capitalize).join('');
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
  return [
    ...(isTyped ? [`import type { MigrationInterface, QueryRunner } from ${from};`, ''] : []),
    heading[language],
    ...(leavesTransaction ? ['\ttransaction = false;', ''] : []),
    method('up'),
    ...comments.map((line) => `\t\t${line}`),
    ...up.map(send),
    '\t}',
    '',
    method('down'),
    send(down),
    '\t}',
    '}',
  ];
}
