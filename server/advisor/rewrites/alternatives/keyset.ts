import { KEYSET_REASON } from '../../../model/suggestion';
import type { Node } from '../../../sql/parse';
import { quoteIdentifier } from '../../../sql/quote';
import { findNodes, nodeAs } from '../../../sql/tree';
import { listOf } from '../../wording';
import { sortClauseOf } from '../lateral';
import { closureOf, rowKeyOf } from '../proof/dependencies';
import type { SortKey } from '../proof/facts';
import type { Reference, Scope } from '../proof/scopes';
import type { Context } from '../rule';
import { allOf, column, type Select } from '../syntax';

export interface Keyset {
  readonly select: Select;
  /** The same with a value for the cursor that the planner cannot see, and the statement's own parameters. */
  readonly forTrial: Select;
  readonly reason: string;
  readonly differs: string;
}

const MICROSECONDS =
  ' Pass a time as text: a Date drops its microseconds, and rows would be skipped or repeated.';

type Key = SortKey & { readonly reference: Reference };

/** A page that starts after the last row of the one before, in place of an OFFSET. */
export function keysetOf(scope: Scope, context: Context): Keyset | undefined {
  const { facts, expression } = context;
  const { limitCount, limitOffset, distinctClause, whereClause } = scope.select;
  if (!limitCount || !limitOffset || distinctClause || !facts.keepsRows(scope)) return undefined;
  const own = nodeAs(limitOffset, 'ParamRef')?.number;
  const uses = findNodes(scope.select, 'ParamRef').filter(({ number }) => number === own);
  const keys = uniqueOrder(scope, context);
  if (!keys || (own ? uses.length > 1 : !('A_Const' in limitOffset))) return undefined;

  // The first value takes the offset's place, and the others come after the last parameter.
  const count = facts.catalog.parameterTypes.length;
  const names = keys.map((_, at) => `$${own ? (at === 0 ? own : count + at) : count + at + 1}`);
  const hidden = keys.map(({ reference }) => `(SELECT NULL::${reference.column?.sqlType})`);
  const pageAfter = (values: readonly string[]): Select => ({
    ...scope.select,
    whereClause: allOf([whereClause, isAfter(keys, values, context)]),
    sortClause: sortClauseOf(keys),
    limitOffset: undefined,
  });
  const passed = listOf(
    keys.map(({ reference }, at) => `${quoteIdentifier(reference.name)} as ${names[at]}`),
  );
  return {
    select: pageAfter(names),
    forTrial: {
      ...pageAfter(hidden),
      limitOffset: own ? expression`0 * ${limitOffset}::bigint` : undefined,
    },
    reason: KEYSET_REASON,
    differs:
      `In place of an offset, the caller passes the last row's ${passed}, and leaves that condition out for the first page. ` +
      'It cannot jump to a page by its number.' +
      (keys.some(({ reference }) => reference.column?.type.startsWith('timestamp'))
        ? MICROSECONDS
        : ''),
  };
}

/** The sort keys up to where no rows tie, with a key added if they never get there. None may be NULL. */
function uniqueOrder(scope: Scope, { facts }: Context): Key[] | undefined {
  const rowKey = rowKeyOf(scope, facts);
  const order = facts.sortKeysOf(scope) ?? [];
  const last = order.at(-1)?.sortBy;
  const keys: Key[] = [];
  const tieBreaker = rowKey &&
    last && {
      expression: column(rowKey.source.alias, rowKey.name),
      sortBy: { ...last, sortby_nulls: 'SORTBY_NULLS_DEFAULT' as const },
    };
  for (const key of [...order, ...(tieBreaker ? [tieBreaker] : [])]) {
    const reference = key === tieBreaker ? rowKey : facts.columnAt(key.expression);
    if (!reference?.column?.isScalar || !facts.isNeverNull(reference, facts.conditionsOf(scope)))
      return undefined;
    keys.push({ ...key, reference });
    const { sources } = closureOf(
      keys.map(({ reference }) => reference),
      scope,
      facts,
    );
    if (sources.length === scope.sources.length) return keys;
  }
  return undefined;
}

function isAfter(keys: readonly Key[], values: readonly string[], context: Context): Node {
  const { expression } = context;
  const operatorOf = (key: Key | undefined): string =>
    key?.sortBy.sortby_dir === 'SORTBY_DESC' ? '<' : '>';
  const [operator, value = ''] = [operatorOf(keys[0]), values[0]];
  const columns = keys.map((key) => key.expression);
  const first = columns[0] as Node;
  if (keys.length === 1) return expression`${first} ${operator} ${value}`;
  if (keys.every((key) => operatorOf(key) === operator)) {
    const row: Node = { RowExpr: { args: columns, row_format: 'COERCE_IMPLICIT_CAST' } };
    return expression`${row} ${operator} (${values.join()})`;
  }
  const rest = isAfter(keys.slice(1), values.slice(1), context);
  return expression`${first} ${operator}= ${value} AND (${first} ${operator} ${value} OR ${rest})`;
}
