import type { Idiom } from '../../../checks/checked-project';
import { memberOf } from '../../../checks/support/queries';
import type { ArgumentFacts, CallFacts, SentQuery } from '../../../model/facts';
import { makeParameter } from './queries/make-parameter';
import { JOIN_METHOD, locks } from './support/calls';
import { addDecorator, propertyAt } from './support/members';

export const TYPEORM_IDIOM: Idiom = {
  anyOf: 'In()',
  writes: isWrite,
  locks,
  loads,
  makeParameter,
  loadApart: ({ method = '' }) =>
    /^(find|count|exist)/.test(method)
      ? `Load them apart, as relationLoadStrategy: 'query' does.`
      : undefined,
  indexProperty(span, schema, project) {
    const property = propertyAt(project, span);
    return property && addDecorator(property, 'Index', schema);
  },
};

const WRITE_METHOD =
  /^(save|insert|upsert|update|del|remove|soft|restore|recover|..crement|execute|add|set)/;

/** Raw SQL counts as a write unless it is seen to be a SELECT. */
function isWrite({ member, calls }: Pick<SentQuery, 'member' | 'calls'>): boolean {
  if (member !== 'query') return WRITE_METHOD.test(member);
  const sql = calls[0]?.arguments[0];
  return (
    sql?.kind !== 'text' ||
    /\b(INSERT INTO|(?<!FOR )UPDATE|DELETE FROM)\b|^(?!\s*(SELECT|WITH)\b)/i.test(sql.text)
  );
}

function loads({ method, arguments: values }: CallFacts, property: string): boolean {
  const names = (value: ArgumentFacts | undefined): boolean => {
    if (value?.kind === 'text') return value.text.split('.').includes(property);
    if (value?.kind === 'list') return value.items.some(names);
    return value?.kind === 'unknown' || memberOf(value, property) !== undefined;
  };
  if (JOIN_METHOD.test(method)) return method.endsWith('AndSelect') && names(values[0]);
  return values.some((value) => names(memberOf(value, 'relations')));
}
