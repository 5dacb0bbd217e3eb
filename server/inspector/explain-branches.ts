import { omit } from 'es-toolkit';
import { listOf } from '../advisor/wording';
import type { EditedCall, Surroundings } from '../model/analysis';
import type { Control, InspectRequest } from '../model/inspector';
import type { Branch, Choices, Query, Statement } from '../model/query';
import type { BoundStatement, Database } from '../postgres/database';
import { explainQuery, totalsOf, type ExplainedQuery } from './explain-query';

export interface ExplainedBranches {
  /** The explained branch's statements, and then each that only another branch or an edited call sends. */
  readonly query: Query;
  readonly bound: readonly BoundStatement[];
  readonly branches: readonly ExplainedBranch[];
  /** Those that Postgres can plan. */
  readonly edited: readonly ExplainedEdit[];
}

export interface ExplainedEdit extends EditedCall {
  /** Of its first statement among all. */
  readonly position: number;
  readonly cost: number;
}

export interface ExplainedBranch {
  readonly branch: Branch;
  /** Of its statements among all. It has none where there is a `gap`. */
  readonly positions: readonly number[];
  /** Why nothing can be said of it. */
  readonly gap?: string;
}

/** Plans a call's other branches and its edited forms. A statement that several of them send is planned once. */
export async function explainBranches(
  { query, values }: InspectRequest,
  own: ExplainedQuery,
  { branches, edited }: Surroundings,
  database: Database,
  { signal, onProgress }: Control,
): Promise<ExplainedBranches> {
  const keys = query.statements.map(keyOf);
  const further: Statement[] = [];
  for (const statement of [...branches, ...edited].flatMap(({ query }) => query.statements)) {
    if (keys.includes(keyOf(statement))) continue;
    keys.push(keyOf(statement));
    further.push(statement);
  }
  const parts = [own];
  if (further.length > 0) {
    onProgress?.('Planning the other forms of the call');
    parts.push(await explainQuery({ ...query, statements: further }, database, values, { signal }));
  }
  const planned = parts.flatMap(({ inspection }) => inspection.statements);
  const find = (other: Query): { positions: number[]; cost: number; gap?: string } => {
    const positions = other.statements.map((statement) => keys.indexOf(keyOf(statement)));
    const statements = positions.flatMap((position) => planned[position] ?? []);
    const gap = other.problems[0]?.message ?? statements.find(({ error }) => error)?.error;
    return { positions, cost: totalsOf(statements).cost, gap };
  };

  return {
    query: { ...query, statements: [...query.statements, ...further] },
    bound: parts.flatMap(({ bound }) => bound),
    branches: branches.map(({ query: other, values }) => {
      const { positions, cost, gap } = find(other);
      const branch = {
        title: titleOf(other, values, query),
        switches: other.switches,
        values,
        cost,
      };
      return { branch, positions: gap ? [] : positions, gap };
    }),
    edited: edited.flatMap((call) => {
      const {
        positions: [position],
        cost,
        gap,
      } = find(call.query);
      return gap || position === undefined ? [] : { ...call, position, cost };
    }),
  };
}

function keyOf({ sql, parameters }: Statement): string {
  const values = parameters.map((each) => (each.kind === 'unknown' ? omit(each, ['span']) : each));
  return JSON.stringify([sql, values]);
}

function titleOf({ switches }: Query, values: Choices['values'] = {}, shown: Query): string {
  const flipped = switches.filter(
    ({ name, on }) => on !== shown.switches.find((each) => each.name === name)?.on,
  );
  const named = (on: boolean): string[] => {
    const names = flipped.filter((each) => each.on === on).map(({ name }) => `\`${name}\``);
    return names.length > 0 ? [`${listOf(names)} ${on ? 'on' : 'off'}`] : [];
  };
  const picked = Object.entries(values).map(
    ([name, value]) => `\`${name}\` as ${JSON.stringify(value)}`,
  );
  return `with ${[...named(false), ...named(true), ...picked].join(', and ') || 'other switches'}`;
}
