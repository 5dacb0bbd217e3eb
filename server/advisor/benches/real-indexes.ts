import type { Session } from '../../postgres/database';
import { explain } from '../../postgres/plan/explain';
import { type Candidate, hasExpression } from '../data/candidate';
import { operandSql, shapeSql } from '../index-sql';
import type { TableFacts } from '../data/table-facts';
import { type Bench, tryToKeep } from './bench';

/** Tables that are ours to change. */
export interface Scratch {
  /** Quoted. */
  schemaOf(table: TableFacts): string;
  /** The quoted and qualified names of the tables that hold its rows. */
  partsOf(table: TableFacts): readonly string[];
}

/**
 * Builds each candidate once. A trial drops those that it does not want, under a savepoint, which
 * is far quicker than building again. The tables must be analyzed afterwards.
 */
export async function buildRealIndexes(
  session: Session,
  candidates: readonly Candidate[],
  scratch: Scratch,
): Promise<Pick<Bench, 'refused' | 'without' | 'bytes'>> {
  const refused = new Map<Candidate, string>();
  const names = new Map<string, Candidate>();
  const built = new Map<Candidate, string[]>();
  for (const [number, candidate] of candidates.entries()) {
    const parts = scratch.partsOf(candidate.table).map((table, part) => ({
      table,
      name: `orm_lens_candidate_${number}_${part}`,
    }));
    const objection = await tryToKeep(session, async () => {
      for (const { table, name } of parts) {
        await session.query(`CREATE INDEX ${name} ON ${table} ${shapeSql(candidate)}`);
      }
    });
    if (objection) {
      refused.set(candidate, objection);
      continue;
    }
    const schema = scratch.schemaOf(candidate.table);
    built.set(
      candidate,
      parts.map(({ name }) => `${schema}.${name}`),
    );
    for (const { table, name } of parts) {
      names.set(name, candidate);
      if (hasExpression(candidate))
        await keepStatistics(session, candidate, table, `${schema}.${name}`);
    }
  }

  const drop = async (unwanted: readonly Candidate[]): Promise<void> => {
    const indexes = unwanted.flatMap((candidate) => built.get(candidate) ?? []);
    if (indexes.length > 0) await session.query(`DROP INDEX ${indexes.join(', ')}`);
  };
  return {
    refused,
    without: (hidden, work) =>
      session.attempt(async () => {
        await drop(hidden);
        return work(async (statement) => ({ names, plan: await explain(session, statement) }));
      }),
    async bytes(candidate) {
      const [row] = await session.query<{ bytes: number }>(
        `SELECT sum(pg_relation_size(name::regclass))::float8 AS bytes
         FROM json_array_elements_text($1::text::json) name`,
        [JSON.stringify(built.get(candidate) ?? [])],
      );
      return row?.bytes ?? 0;
    },
  };
}

/**
 * An expression's statistics go with its index. Without them the planner guesses that 0.5% of the
 * rows match, and a scan under a LIMIT looks cheap. Postgres 14 can keep them apart from the index.
 */
async function keepStatistics(
  session: Session,
  { keys }: Candidate,
  table: string,
  index: string,
): Promise<void> {
  for (const [position, key] of keys.entries()) {
    if (key.expression === undefined) continue;
    const sql = `CREATE STATISTICS ${index}_${position} ON ${operandSql(key)} FROM ${table}`;
    await tryToKeep(session, () => session.query(sql));
  }
}
