import { ts } from 'ts-morph';
import type { Idiom } from '../../checks/checked-project';
import { memberOf } from '../../checks/support/queries';
import { insertAt, insertIntoList, separatorBefore } from '../../edits/code-style';
import type { SentQuery } from '../../model/facts';
import { decoratorImport } from './edits/decorator-import';

const WRITE_METHOD = /^(?:flush|insert|upsert|native|update|delete|truncate)/;

export const MIKRO_ORM_IDIOM: Idiom = {
  anyOf: '$in',
  allOf: 'andWhere()',
  writes: isWrite,
  locks: ({ method, arguments: values }) =>
    /^(?:setLockMode|lock)$/.test(method) ||
    values.some((value) => memberOf(value, 'lockMode') !== undefined),
  loadApart: ({ method = '' }) =>
    method.startsWith('find') ? `Load them apart, as strategy: 'select-in' does.` : undefined,
  indexProperty(span, schema, project) {
    const property = project.nodeAt(span)?.parent;
    const source = property?.getSourceFile();
    if (!property || !source) return undefined;
    if (ts.isPropertyDeclaration(property)) {
      const { reference, edits } = decoratorImport(source, 'Index', schema);
      const decorator = `@${reference}()${separatorBefore(property)}`;
      return {
        title: 'Add @Index()',
        edits: [...edits, insertAt(source, property.getStart(), decorator)],
      };
    }
    const given = ts.isPropertyAssignment(property) ? property.initializer : undefined;
    const value = given && ts.isArrowFunction(given) ? given.body : given;
    if (value && ts.isObjectLiteralExpression(value))
      return {
        title: 'Add index: true',
        edits: [insertIntoList(source, value.properties, 'index: true')],
      };
    const isBuilder = value && ts.isCallExpression(value) && /\.manyToOne\(/.test(value.getText());
    return isBuilder
      ? { title: 'Add .index()', edits: [insertAt(source, value.end, '.index()')] }
      : undefined;
  },
};

/** Raw SQL counts as a write unless it is seen to be a SELECT. */
function isWrite({ member, calls }: Pick<SentQuery, 'member' | 'calls'>): boolean {
  if (member !== 'execute' || calls.length > 1)
    return [member, ...calls.map(({ method }) => method)].some((name) => WRITE_METHOD.test(name));
  const sql = calls[0]?.arguments[0];
  return (
    sql?.kind !== 'text' ||
    /\b(?:insert into|(?<!for )update|delete from)\b|^(?!\s*(?:select|with)\b)/i.test(sql.text)
  );
}
