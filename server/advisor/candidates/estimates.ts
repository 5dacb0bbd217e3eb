import { maxBy } from 'es-toolkit';
import type { RawPlan } from '../../model/plan';
import type { BoundStatement, Session } from '../../postgres/database';
import { tryQuery } from '../../postgres/session';
import type { Node } from '../../sql/parse';
import { printCondition } from '../expressions';
import { operandSql } from '../index-sql';
import type { TableFacts } from '../data/table-facts';
import type { Candidate } from '../data/candidate';
import { type KeyPredicate, operandOf, type Predicate } from './predicates';

/** A predicate with what the planner and the statistics say of it. Shares run from 0 to 1. */
export interface Filter extends KeyPredicate {
  /** The share of rows that it keeps. */
  readonly share: number;
  /** The share for the column's most frequent value. */
  readonly worstShare: number;
  /** Whether its value is the code's own, so that it may go into a partial index. */
  readonly isFixed: boolean;
  /** The type of its key, for a containment. */
  readonly type?: string;
}

export interface Conjunction {
  readonly filters: readonly Filter[];
  /** The branches of all its ORs. */
  readonly branches: readonly Conjunction[];
}

/** Postgres's own guesses, where it knows nothing. */
const UNKNOWN_EQUALITY = 0.005;
const UNKNOWN_RANGE = 1 / 3;

const MOST_UNREAD_PARTITIONS = 50;

const NARROW_SHARE = 0.03;
/** With dozens of rows to a page, this many are on nearly every page, unless they lie together. */
export const SCATTERED_SHARE = 0.05;

export function shareOf(filters: readonly Filter[]): number {
  return filters.reduce((total, { share }) => total * share, 1);
}

/** The reach of an index that serves these filters, the first of them by its first key. */
export function reachOf(filters: readonly Filter[], table: TableFacts): Candidate['reach'] {
  const [first] = filters;
  if (!first || filters.some(({ dependsOn }) => dependsOn)) return 'unknown';
  if (shareOf(filters) <= NARROW_SHARE) return 'narrow';
  // Nulls, and a column that is mostly one value, look correlated wherever their rows lie.
  const column = table.columns.get(first.keys[0].column ?? '');
  const liesTogether =
    first.kind !== 'flag' &&
    Math.abs(column?.correlation ?? 0) > 0.9 &&
    (column?.topFrequency ?? 0) < 0.5;
  return shareOf(filters) > SCATTERED_SHARE && !liesTogether ? 'scattered' : 'unknown';
}

/** Asks the planner how selective predicates are. Nothing is run, and answers are remembered. */
export class Estimator {
  private readonly answers = new Map<string, Promise<unknown[]>>();

  constructor(private readonly session: Session) {}

  async estimate(
    predicates: readonly Predicate[],
    table: TableFacts,
    statement: BoundStatement,
  ): Promise<Conjunction> {
    const keyed = predicates.filter((predicate) => predicate.kind !== 'or');
    const filters: Filter[] = [];
    for (const predicate of keyed) {
      // The two bounds of a range are judged together.
      const bounds = keyed.filter((other) => other === predicate || isSameRange(other, predicate));
      if (bounds[0] === predicate) filters.push(await this.toFilter(bounds, table, statement));
    }
    const branches: Conjunction[] = [];
    for (const branch of predicates.flatMap((each) => (each.kind === 'or' ? each.branches : []))) {
      branches.push(await this.estimate(branch, table, statement));
    }
    return { filters, branches };
  }

  private async toFilter(
    bounds: KeyPredicate[],
    table: TableFacts,
    statement: BoundStatement,
  ): Promise<Filter> {
    const predicate = bounds.reduce((a, b) => (b.keys.length > a.keys.length ? b : a));
    const { kind, keys, dependsOn } = predicate;
    const column = table.columns.get(keys[0].column ?? '');
    const isEquality = kind === 'equal' || kind === 'list';
    const typical = isEquality ? 1 / (column?.distinct ?? 1 / UNKNOWN_EQUALITY) : UNKNOWN_RANGE;
    const isPicked = bounds.some((bound) => wasPicked(bound, statement));
    const estimated = dependsOn
      ? undefined
      : await this.shareWhere(
          bounds.map(({ condition }) => condition),
          table,
        );
    // A picked value stands for all that the application may send.
    const share = Math.min(estimated ?? typical, isPicked ? typical : 1);
    return {
      ...predicate,
      share,
      worstShare: isEquality ? Math.max(share, column?.topFrequency ?? 0) : share,
      isFixed: !dependsOn && !isPicked,
      type: kind === 'containment' ? await this.typeOf(predicate, table) : undefined,
    };
  }

  /** The share of the table that the planner expects to pass all of the conditions. */
  async shareWhere(conditions: readonly Node[], table: TableFacts): Promise<number | undefined> {
    const rowsWhere = async (condition: string): Promise<number | undefined> => {
      const sql = `EXPLAIN (FORMAT JSON) SELECT FROM ${askedOf(table)} WHERE ${condition}`;
      const [row] = await this.ask<{ 'QUERY PLAN': [RawPlan] }>(sql);
      return row?.['QUERY PLAN'][0].Plan['Plan Rows'];
    };
    const texts = conditions.map((condition) => `(${printCondition(condition, table.isText)})`);
    const kept = await rowsWhere(texts.join(' AND ') || 'true');
    const all = await rowsWhere('true');
    return kept === undefined || !all ? undefined : kept / all;
  }

  /** `LIMIT 0` keeps the expression from being evaluated. */
  private async typeOf({ keys }: KeyPredicate, table: TableFacts): Promise<string | undefined> {
    const operand = `(SELECT ${operandSql(keys[0])} FROM ${askedOf(table)} LIMIT 0)`;
    const [row] = await this.ask<{ type: string }>(`SELECT pg_typeof(${operand})::text AS type`);
    return row?.type;
  }

  private ask<Row>(sql: string): Promise<Row[]> {
    const answer = this.answers.get(sql) ?? tryQuery(this.session, sql);
    this.answers.set(sql, answer);
    return answer as Promise<Row[]>;
  }
}

/** A plan for a table locks all of its partitions. Where the statements read few of many, one will do. */
function askedOf({ sqlName, parts, tree }: TableFacts): string {
  const unread = (tree.partitions?.length ?? 0) - parts.length;
  return (unread > MOST_UNREAD_PARTITIONS && maxBy(parts, ({ rows }) => rows)?.sqlName) || sqlName;
}

function isSameRange(left: KeyPredicate, right: KeyPredicate): boolean {
  return (
    left.kind === 'range' &&
    right.kind === 'range' &&
    operandOf(left) === operandOf(right) &&
    left.dependsOn === right.dependsOn
  );
}

/** A plan shows constants and not parameters, so this goes by the value, and errs toward yes. */
function wasPicked({ kind, constant, operator }: KeyPredicate, statement: BoundStatement): boolean {
  const picked = statement.picked.flatMap((position) => statement.values[position] ?? []);
  if (operator === 'IS' || picked.length === 0) return false;
  if (constant === undefined || (kind !== 'equal' && kind !== 'flag')) return true;
  if (/^(true|false)$/.test(constant))
    return picked.some((value) => /^(t|f|true|false)$/.test(value));
  return picked.some((value) => constant.toLowerCase().includes(value.toLowerCase()));
}
