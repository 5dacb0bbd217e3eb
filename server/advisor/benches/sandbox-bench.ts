import { InspectorError } from '../../model/inspector';
import type { Session } from '../../postgres/database';
import { quoteIdentifier } from '../../sql/quote';
import type { Candidate } from '../data/candidate';
import type { TableFacts } from '../data/table-facts';
import { listOf } from '../wording';
import { type Bench, tryToKeep } from './bench';
import { buildRealIndexes } from './real-indexes';

/**
 * Indexes on the sandbox's own tables, gone again with the transaction. They are built on the few
 * rows that those have, if any, and planned with at the size that the statistics give them.
 */
export async function openSandboxBench(
  session: Session,
  candidates: readonly Candidate[],
): Promise<Bench> {
  const { scaled } = session;
  if (!scaled) throw new InspectorError('sandbox', 'Indexes are tried only at assumed sizes.');
  const run = (sql: string): Promise<unknown> => tryToKeep(session, () => session.query(sql));
  for (const extension of new Set(candidates.flatMap((candidate) => candidate.extension ?? []))) {
    await run(`CREATE EXTENSION IF NOT EXISTS ${quoteIdentifier(extension)}`);
  }

  const indexes = await scaled.change(
    candidates.map(({ table }) => table),
    async () => {
      for (const sql of new Set(candidates.flatMap(collations))) await run(sql);
      return buildRealIndexes(session, candidates, {
        schemaOf: ({ schema }) => quoteIdentifier(schema),
        partsOf: ({ parts }) => parts.map(({ sqlName }) => sqlName),
      });
    },
  );
  const basisOf = (table: TableFacts): string =>
    scaled.isMeasured(table)
      ? "the server's statistics, in the sandbox"
      : "the sandbox's generated rows, not your data";
  return {
    ...indexes,
    verifier: 'sandbox',
    scaleOf: () => 1,
    coverageOf: () => 1,
    basis: (tables) => listOf([...new Set(tables.map(basisOf))]),
  };
}

/** Under the sandbox's C collation any b-tree serves `LIKE 'a%'`. Under the usual ones, none does. */
function collations({ table, keys }: Candidate): string[] {
  const patterns = keys.filter(({ operatorClass }) => operatorClass?.endsWith('pattern_ops'));
  return [...table.columns.values()]
    .filter(
      ({ name }) =>
        table.isText(name) &&
        patterns.some(({ column, expression }) => name === column || expression?.includes(name)),
    )
    .map(
      ({ name, type }) =>
        `ALTER TABLE ${table.sqlName} ALTER ${quoteIdentifier(name)} TYPE ${type} COLLATE "unicode"`,
    );
}
