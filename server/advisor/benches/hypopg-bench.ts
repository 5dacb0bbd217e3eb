import { sumBy } from 'es-toolkit';
import type { Session } from '../../postgres/database';
import { watchHypotheticalIndexes } from '../../postgres/hypothetical-indexes';
import { explain } from '../../postgres/plan/explain';
import type { Candidate } from '../data/candidate';
import { shapeSql } from '../index-sql';
import { type Bench, BenchRefusal, tryToKeep } from './bench';

/** HypoPG numbers its indexes from a gap of some 2,500 OIDs below those of the user's objects. */
const MOST_INDEXES = 2_000;

/** Hypothetical indexes on the real tables. `prefix` qualifies HypoPG's functions. */
export async function openHypopgBench(
  session: Session,
  candidates: readonly Candidate[],
  prefix: string,
): Promise<Bench> {
  const onPartitions = candidates.filter(({ table }) => table.parts.length > 1);
  if (sumBy(onPartitions, ({ table }) => table.parts.length) > MOST_INDEXES) {
    throw new BenchRefusal('the statements read more partitions than it can index.');
  }
  // An error here is about HypoPG itself, and not about a candidate.
  const dropOurs = await watchHypotheticalIndexes(session, prefix);
  const pretend = async (indexes: readonly Candidate[]): Promise<Map<string, Candidate>> => {
    // Not every version of HypoPG passes an index on to the partitions.
    const wanted = indexes.flatMap((candidate) =>
      candidate.table.parts.map(({ sqlName }) => ({
        candidate,
        sql: `CREATE INDEX ON ${sqlName} ${shapeSql(candidate)}`,
      })),
    );
    await dropOurs();
    const created = await session.query<{ name: string; position: number }>(
      `SELECT indexname AS name, wanted.position::int
       FROM json_array_elements_text($1) WITH ORDINALITY AS wanted (sql, position),
         ${prefix}hypopg_create_index(wanted.sql)`,
      [JSON.stringify(wanted.map(({ sql }) => sql))],
    );
    return new Map(
      created.flatMap(({ name, position }) =>
        wanted.slice(position - 1, position).map(({ candidate }) => [name, candidate] as const),
      ),
    );
  };

  const refused = new Map<Candidate, string>();
  for (const candidate of candidates) {
    const objection = await tryToKeep(session, () => pretend([candidate]));
    if (objection) refused.set(candidate, objection);
  }

  const present = new Set(candidates.filter((candidate) => !refused.has(candidate)));
  return {
    verifier: 'hypopg',
    refused,
    scaleOf: () => 1,
    coverageOf: () => 1,
    basis: () => "the server's statistics, with hypothetical indexes",
    without: (hidden, work) =>
      work(async (statement, tables) => {
        const visible = [...present].filter(
          (each) => tables.has(each.table) && !hidden.includes(each),
        );
        const names = await pretend(visible);
        return { names, plan: await explain(session, statement) };
      }),
    async bytes(candidate) {
      const names = await pretend([candidate]);
      const [row] = await session.query<{ bytes: number }>(
        `SELECT sum(${prefix}hypopg_relation_size(indexrelid))::float8 AS bytes FROM ${prefix}hypopg()
         WHERE indexname IN (SELECT json_array_elements_text($1))`,
        [JSON.stringify([...names.keys()])],
      );
      return row?.bytes ?? 0;
    },
  };
}
