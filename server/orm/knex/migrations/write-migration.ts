import { stringLiteral } from '../../../edits/code-style';
import type { Migration, MigrationText } from '../../../edits/library-edits';
import { lockWarning } from '../../../edits/migration-file';

export function knexMigration(migration: Migration): MigrationText {
  const { words, up, down, language, style } = migration;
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
    ...lockWarning(migration, 'export `config = { transaction: false }`').map(
      (line) => `\t${line}`,
    ),
    ...up.map(send),
    closing,
    '',
    heading('down'),
    send(down),
    closing,
  ];
  return { stem: `${time}_${words.join('_').toLowerCase()}`, lines };
}
