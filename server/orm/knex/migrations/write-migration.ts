import { stringLiteral } from '../../../edits/code-style';
import type { Migration } from '../../../edits/library-edits';

export function knexMigration(migration: Migration): string[] {
  const { comments, leavesTransaction, up, down, language, style } = migration;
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
  const config = `${language === 'commonjs' ? 'exports.' : 'export const '}config = { transaction: false };`;
  return [
    ...(language === 'typescript' ? [`import type { Knex } from ${from};`, ''] : []),
    ...(leavesTransaction ? [config, ''] : []),
    heading('up'),
    ...comments.map((line) => `\t${line}`),
    ...up.map(send),
    closing,
    '',
    heading('down'),
    send(down),
    closing,
  ];
}
