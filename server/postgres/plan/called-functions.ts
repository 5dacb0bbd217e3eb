import type { RawPlan } from '../../model/plan';
import type { Node } from '../../sql/parse';
import { findNodes, nameParts } from '../../sql/tree';
import type { Session } from '../database';
import { expressionsOf, flattenPlan } from './raw-node';

export interface CalledFunction {
  readonly name: string;
  readonly isVolatile: boolean;
  /** Written in SQL or a procedural language, and not Postgres's own. It may read any table. */
  readonly isUserCode: boolean;
}

/** A string, a quoted name, a bare name before a bracket, or an operator. */
const PLAN_TOKENS =
  /'(?:[^']|'')*'|"(?<quoted>(?:[^"]|"")+)"(?<opens>\()?|(?<bare>[\p{L}\w$]+)\(|(?<operator>[-+*/<>=~!@#%^&|`?]+)/gu;

/**
 * The functions that the trees and the plan name, directly or by an operator, an aggregate or a
 * written cast. The plan shows what row policies and inlined functions add. Every overload counts.
 */
export function findCalledFunctions(
  session: Session,
  trees: readonly Node[],
  plan: RawPlan,
): Promise<CalledFunction[]> {
  const planned = flattenPlan(plan.Plan).map(expressionsOf).join(' ');
  const tokens = Array.from(planned.matchAll(PLAN_TOKENS), ({ groups = {} }) => groups);
  const functions = [
    ...findNodes(trees, 'FuncCall').map((call) => nameParts(call.funcname).at(-1)),
    ...tokens.map(({ quoted, opens, bare }) => (opens ? quoted?.replaceAll('""', '"') : bare)),
  ];
  const operators = [
    ...findNodes(trees, 'A_Expr').map((node) => nameParts(node.name).at(-1)),
    ...tokens.map(({ operator }) => operator),
  ];
  const types = findNodes(trees, 'TypeCast').map((cast) => nameParts(cast.typeName?.names).at(-1));
  return session.query<CalledFunction>(
    CALLED_FUNCTIONS,
    [functions, operators, types].map((names) => JSON.stringify([...new Set(names)])),
  );
}

const among = (list: string): string =>
  `ANY (ARRAY(SELECT json_array_elements_text(${list}))::name[])`;

const CALLED_FUNCTIONS = `
  WITH named AS (SELECT oid FROM pg_proc WHERE proname = ${among('$1')}),
    cast_to AS (SELECT oid FROM pg_type WHERE typname = ${among('$3')})
  SELECT DISTINCT proname AS name, provolatile = 'v' AS "isVolatile",
    pronamespace <> 'pg_catalog'::regnamespace AND lanname NOT IN ('c', 'internal') AS "isUserCode"
  FROM pg_proc JOIN pg_language ON pg_language.oid = prolang
  WHERE pg_proc.oid IN (
    TABLE named
    UNION SELECT oprcode FROM pg_operator WHERE oprname = ${among('$2')}
    UNION SELECT unnest(ARRAY[aggtransfn, aggfinalfn, aggcombinefn, aggmtransfn, aggminvtransfn, aggmfinalfn])
          FROM pg_aggregate WHERE aggfnoid IN (TABLE named)
    UNION SELECT castfunc FROM pg_cast WHERE casttarget IN (TABLE cast_to)
    UNION SELECT (regexp_matches(conbin, 'funcid ([0-9]+)', 'g'))[1]::oid
          FROM pg_constraint WHERE contypid IN (TABLE cast_to))
  ORDER BY 1`;
