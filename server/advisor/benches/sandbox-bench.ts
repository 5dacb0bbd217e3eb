import type { Session } from '../../postgres/database';
import { quoteIdentifier } from '../../sql/quote';
import { type Candidate, hasExpression } from '../data/candidate';
import type { TableFacts } from '../data/table-facts';
import { type Bench, tryToKeep } from './bench';
import { buildRealIndexes } from './real-indexes';

/** Real indexes on the sandbox's own tables, gone again with the transaction. */
export async function openSandboxBench(
  session: Session,
  candidates: readonly Candidate[],
): Promise<Bench> {
  const run = (sql: string): Promise<unknown> => tryToKeep(session, () => session.query(sql));
  for (const extension of new Set(candidates.flatMap((candidate) => candidate.extension ?? []))) {
    await run(`CREATE EXTENSION IF NOT EXISTS ${quoteIdentifier(extension)}`);
  }

  const stale = new Set<TableFacts>(candidates.filter(hasExpression).map(({ table }) => table));
  for (const { table, keys } of candidates) {
    for (const { column, expression, operatorClass } of keys) {
      if (!operatorClass?.endsWith('pattern_ops')) continue;
      for (const name of [...table.columns.keys()].filter(table.isText)) {
        if (name === column || expression?.includes(name)) await run(collateSql(table, name));
      }
      stale.add(table);
    }
  }

  const indexes = await buildRealIndexes(session, candidates, {
    schemaOf: ({ schema }) => quoteIdentifier(schema),
    partsOf: ({ sqlName }) => [sqlName],
  });
  for (const { sqlName } of stale) await run(`ANALYZE ${sqlName}`);
  return {
    ...indexes,
    verifier: 'sandbox',
    scaleOf: () => 1,
    coverageOf: () => 1,
    basis: () => "the sandbox's generated rows, not your data",
  };
}

/** Under the sandbox's C collation any b-tree serves `LIKE 'a%'`. Under the usual ones, none does. */
function collateSql(table: TableFacts, column: string): string {
  const type = table.columns.get(column)?.type;
  return `ALTER TABLE ${table.sqlName} ALTER ${quoteIdentifier(column)} TYPE ${type} COLLATE "unicode"`;
}
