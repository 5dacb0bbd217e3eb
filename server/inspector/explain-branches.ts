import { omit } from 'es-toolkit';
import { listOf } from '../advisor/wording';
import type { Surroundings } from '../model/analysis';
import type { Control, InspectRequest } from '../model/inspector';
import type { Branch, Choices, Query, Statement } from '../model/query';
import type { BoundStatement, Database } from '../postgres/database';
import { type ExplainedQuery, explainQuery, totalsOf } from './explain-query';

export interface ExplainedBranches {
  /** The explained branch's statements, and then each that only other branches send. */
  readonly query: Query;
  readonly bound: readonly BoundStatement[];
  readonly branches: readonly ExplainedBranch[];
}

export interface ExplainedBranch {
  readonly branch: Branch;
  /** Of its statements among all. It has none where there is a `gap`. */
  readonly positions: readonly number[];
  /** Why nothing can be said of it. */
  readonly gap?: string;
}

/** Plans a call's other branches. A statement that several of them send is planned once. */
export async function explainBranches(
  { query, values }: InspectRequest,
  own: ExplainedQuery,
  { branches }: Surroundings,
  database: Database,
  { signal, onProgress }: Control,
): Promise<ExplainedBranches> {
  const keys = query.statements.map(keyOf);
  const further: Statement[] = [];
  for (const statement of branches.flatMap(({ query }) => query.statements)) {
    if (keys.includes(keyOf(statement))) continue;
    keys.push(keyOf(statement));
    further.push(statement);
  }
  const parts = [own];
  if (further.length > 0) {
    onProgress?.('Planning the other branches');
    parts.push(await explainQuery({ ...query, statements: further }, database, values, { signal }));
  }
  const planned = parts.flatMap(({ inspection }) => inspection.statements);

  return {
    query: { ...query, statements: [...query.statements, ...further] },
    bound: parts.flatMap(({ bound }) => bound),
    branches: branches.map(({ query: other, values }) => {
      const positions = other.statements.map((statement) => keys.indexOf(keyOf(statement)));
      const statements = positions.flatMap((position) => planned[position] ?? []);
      const gap = other.problems[0]?.message ?? statements.find(({ error }) => error)?.error;
      const title = titleOf(other, values, query);
      const branch = { title, switches: other.switches, values, cost: totalsOf(statements).cost };
      return gap ? { branch, positions: [], gap } : { branch, positions };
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
