import type { Table } from '../../model/schema';
import type { Node, SqlParser } from '../../sql/parse';
import { findNodes, nameParts, nodeAs } from '../../sql/tree';

/** What a table's CHECK constraints allow in one column, as far as they say so plainly. */
export interface CheckHint {
  options?: string[];
  minimum?: number;
  maximum?: number;
  required?: boolean;
}

/** Reads comparisons with constants, BETWEEN, IN, IS NOT NULL, and AND of those. */
export function readCheckHints(table: Table, parser: SqlParser): Map<string, CheckHint> {
  const hints = new Map<string, CheckHint>();
  const note = (subject: Node | undefined, hint: CheckHint): void => {
    const reference = nodeAs(nodeAs(subject, 'TypeCast')?.arg ?? subject, 'ColumnRef');
    const column = nameParts(reference?.fields).at(-1);
    if (column) hints.set(column, { ...hints.get(column), ...hint });
  };
  const read = (condition: Node | undefined): void => {
    const junction = nodeAs(condition, 'BoolExpr');
    if (junction?.boolop === 'AND_EXPR') junction.args?.forEach(read);
    // One branch of an OR is enough, and `x IS NULL OR …` says more in its last.
    if (junction?.boolop === 'OR_EXPR') read(junction.args?.at(-1));
    const nullTest = nodeAs(condition, 'NullTest');
    if (nullTest?.nulltesttype === 'IS_NOT_NULL') note(nullTest.arg, { required: true });
    const { kind, name, lexpr, rexpr } = nodeAs(condition, 'A_Expr') ?? {};
    const constants = constantsIn(rexpr);
    const [first = NaN, second = NaN] = constants.map(Number);
    const operator = kind === 'AEXPR_BETWEEN' ? 'between' : nameParts(name)[0];
    if (operator === '=' && constants.length > 0) note(lexpr, { options: constants });
    if (Number.isNaN(first)) return;
    if (operator === 'between') note(lexpr, { minimum: first, maximum: second });
    if (operator === '>=' || operator === '>')
      note(lexpr, { minimum: first + Number(operator === '>') });
    if (operator === '<=' || operator === '<')
      note(lexpr, { maximum: first - Number(operator === '<') });
  };
  for (const { expression } of table.constraints.filter(({ kind }) => kind === 'check')) {
    try {
      read(nodeAs(parser.parse(`SELECT WHERE ${expression}`)[0], 'SelectStmt')?.whereClause);
    } catch {
      // Postgres would not take this check either.
    }
  }
  return hints;
}

function constantsIn(node: Node | undefined): string[] {
  if (findNodes([node], 'ColumnRef').length + findNodes([node], 'FuncCall').length > 0) return [];
  return findNodes([node], 'A_Const').flatMap(
    ({ sval, fval, ival }) => sval?.sval ?? fval?.fval ?? (ival ? String(ival.ival ?? 0) : []),
  );
}
