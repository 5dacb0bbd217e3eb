import { stringLiteral } from '../../../edits/code-style';
import type { Migration } from '../../../edits/library-edits';

export function mikroOrmMigration(migration: Migration): string[] {
  const { comments, leavesTransaction, up, down, language, style } = migration;
  const name = migrationName(migration);
  const method = (signature: string, type: string, body: readonly string[]): string[] => [
    `\t${language === 'typescript' ? `override ${signature}: ${type}` : signature} {`,
    ...body.map((line) => `\t\t${line}`),
    '\t}',
  ];
  const send = (sql: string): string => `this.addSql(${stringLiteral(sql, style)});`;
  const from = stringLiteral('@mikro-orm/migrations', style);
  const isCommonJs = language === 'commonjs';
  return [
    isCommonJs ? `const { Migration } = require(${from});` : `import { Migration } from ${from};`,
    '',
    `${isCommonJs ? `exports.${name} = class` : 'export class'} ${name} extends Migration {`,
    ...(leavesTransaction
      ? [...method('isTransactional()', 'boolean', ['return false;']), '']
      : []),
    ...method('async up()', 'Promise<void>', [...comments, ...up.map(send)]),
    '',
    ...method('async down()', 'Promise<void>', [send(down)]),
    '}',
  ];
}

/** Migrations run in the order of their names. */
export function migrationName({ words, time }: Pick<Migration, 'words' | 'time'>): string {
  return `Migration${new Date(time).toISOString().replace(/\D/g, '').slice(0, 14)}_${words.join('_')}`;
}
