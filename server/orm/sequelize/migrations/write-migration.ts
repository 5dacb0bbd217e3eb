import { stringLiteral } from '../../../edits/code-style';
import type { Migration } from '../../../edits/library-edits';

/** It takes its query interface as the last migration does: directly, or as Umzug's `context`. */
export function sequelizeMigration({
  comments,
  up,
  down,
  language,
  style,
  modelText,
}: Migration): string[] {
  const context = /\{\s*context(?:\s*:\s*(\w+))?\s*\}/.exec(modelText);
  const isConnection =
    (context !== null && /sequelize/i.test(context[1] ?? '')) ||
    /\bcontext\.getQueryInterface/.test(modelText);
  const [name, type] = isConnection
    ? ['sequelize', 'Sequelize']
    : ['queryInterface', 'QueryInterface'];
  const annotation =
    language !== 'typescript' ? '' : context ? `: { context: ${type} }` : `: ${type}`;
  const parameter = (context ? `{ context: ${name} }` : name) + annotation;
  const send = (sql: string): string =>
    `await ${isConnection ? '' : 'queryInterface.'}sequelize.query(${stringLiteral(sql, style)});`;
  const bodies = { up: [...comments, ...up.map(send)], down: [send(down)] };

  const imports =
    language === 'typescript'
      ? [`import type { ${type} } from ${stringLiteral('sequelize', style)};`, '']
      : [];
  const isDefault = /^export default\b/m.test(modelText) && /\bup\b/.test(modelText);
  if (language !== 'commonjs' && !isDefault)
    return [
      ...imports,
      ...Object.entries(bodies).flatMap(([step, lines]) => [
        `export async function ${step}(${parameter}) {`,
        ...lines.map((line) => `\t${line}`),
        '}',
        '',
      ]),
    ].slice(0, -1);
  const methods = Object.entries(bodies).flatMap(([step, lines]) => [
    `\tasync ${step}(${parameter}) {`,
    ...lines.map((line) => `\t\t${line}`),
    '\t},',
    '',
  ]);
  return [
    ...imports,
    isDefault ? 'export default {' : 'module.exports = {',
    ...methods.slice(0, -1),
    '};',
  ];
}
