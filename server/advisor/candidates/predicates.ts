import type { IndexKey } from '../../model/suggestion';
import type { Node } from '../../sql/parse';
import { constantText, findNodes, nameParts, nodeAs } from '../../sql/tree';
import { columnsIn, operandsOf, toIndexKey } from '../expressions';
import { operandSql } from '../index-sql';
import type { TableAccess } from './table-accesses';

/** A conjunct that some kind of index can serve. */
export type Predicate = KeyPredicate | { readonly kind: 'or'; readonly branches: Predicate[][] };

export interface KeyPredicate {
  readonly kind:
    | 'equal'
    | 'list'
    | 'range'
    /** Serves only as the predicate of a partial index, as `IS NOT NULL` and `<>` do. */
    | 'flag'
    | 'prefix'
    | 'substring'
    /** An operator of jsonb, arrays, text search, ranges or geometry. */
    | 'containment';
  /** Several for a keyset comparison. */
  readonly keys: readonly [IndexKey, ...IndexKey[]];
  readonly operator: string;
  readonly condition: Node;
  /** What it is compared with, where that is a plain constant. */
  readonly constant?: string;
  /** The alias or parameter that it is compared with, where the value differs from row to row. */
  readonly dependsOn?: string;
}

const CONTAINMENT = /^(@>|<@|&&|\?[|&]?|@@|@\?|<<=?|>>=?)$/;
const TRIGRAM = /^(~~\*?|~\*?|%|<<?%|%>>?)$/;

/** What an index could do for a conjunct: nothing, one thing, or two for a pattern such as `a%b%`. */
export function toPredicates(condition: Node, access: TableAccess): Predicate[] {
  const branches = operandsOf(condition, 'OR_EXPR');
  if (branches.length === 1) return toKeyPredicates(condition, access);
  const served = branches.map((branch) =>
    operandsOf(branch, 'AND_EXPR').flatMap((conjunct) => toPredicates(conjunct, access)),
  );
  return served.every((branch) => branch.length > 0) ? [{ kind: 'or', branches: served }] : [];
}

export function operandOf(predicate: KeyPredicate): string {
  return operandSql(predicate.keys[0]);
}

function toKeyPredicates(condition: Node, access: TableAccess): KeyPredicate[] {
  const isOwn = (node: Node | undefined): node is Node =>
    columnsIn(node).length > 0 &&
    findNodes(node, 'ParamRef').length === 0 &&
    columnsIn(node).every(
      ({ alias, name }) => access.owns(alias) && access.table.columns.has(name),
    );
  const keyOf = (node: Node): IndexKey => toIndexKey(node, access.table.isText);

  const test = nodeAs(condition, 'NullTest') ?? nodeAs(condition, 'BooleanTest');
  if (test) {
    if (!isOwn(test.arg)) return [];
    return [{ kind: 'flag', keys: [keyOf(test.arg)], operator: 'IS', condition }];
  }

  const negated = nodeAs(condition, 'BoolExpr')?.args?.[0];
  const truth = negated ?? condition;
  if (nodeAs(truth, 'ColumnRef') && isOwn(truth)) {
    const constant = String(!negated);
    return [{ kind: 'equal', keys: [keyOf(truth)], operator: '=', condition, constant }];
  }

  const { kind: form = '', name, lexpr, rexpr } = nodeAs(condition, 'A_Expr') ?? {};
  const [own, other] = form === 'AEXPR_OP' && !isOwn(lexpr) ? [rexpr, lexpr] : [lexpr, rexpr];
  const outerColumns = columnsIn(other);
  if (!isOwn(own) || !other || outerColumns.some(({ alias }) => access.owns(alias))) return [];

  const operator = nameParts(name).at(-1) ?? '';
  const constant = constantText(other);
  const dependsOn = outerColumns[0]?.alias ?? (findNodes(other, 'ParamRef')[0] && '$');
  const [first = own, ...rest] = nodeAs(own, 'RowExpr')?.args ?? [];
  const keys = [keyOf(first), ...rest.map(keyOf)] as const;
  return kindsOf(form, operator, constant).map((kind) => ({
    kind,
    keys,
    operator,
    condition,
    constant,
    dependsOn,
  }));
}

function kindsOf(form: string, operator: string, constant?: string): KeyPredicate['kind'][] {
  if (operator === '<>' || form === 'AEXPR_DISTINCT') return constant === undefined ? [] : ['flag'];
  if (form !== 'AEXPR_OP' && form !== 'AEXPR_OP_ANY') return [];
  if (operator === '=') return [form === 'AEXPR_OP' ? 'equal' : 'list'];
  if (/^[<>]=?$/.test(operator)) return ['range'];
  if (CONTAINMENT.test(operator)) return ['containment'];
  if (operator === '^@') return ['prefix'];
  if (!TRIGRAM.test(operator)) return [];
  if (form === 'AEXPR_OP_ANY' || constant === undefined) return ['substring'];

  const isAnchored = operator === '~~' ? /^[^%_]/.test(constant) : /^\^\w/.test(constant);
  if (!isAnchored || operator.endsWith('*')) return ['substring'];
  return /^[^%_]*%?$/.test(constant) ? ['prefix'] : ['prefix', 'substring'];
}
