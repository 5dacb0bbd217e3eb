import { uniq } from 'es-toolkit';
import type { NeedlessIndex } from '../../model/suggestion';
import { flattenPlan, textOf } from '../../postgres/plan/raw-node';
import { quoteIdentifier, quoteQualified } from '../../sql/quote';
import type { ExistingIndex, TableFacts } from '../data/table-facts';
import type { Examined, Grounds } from '../doubts/examine';
import { subsumes } from '../index-sql';
import { rounded } from '../wording';

/** With fewer reads of its table, an index may just not have had its turn. */
const FEWEST_SCANS = 1_000;

/** The indexes on the statements' tables that cost writes, and add nothing. */
export async function findNeedlessIndexes(
  examined: readonly Examined[],
  { session, kind }: Grounds,
): Promise<NeedlessIndex[]> {
  const tables = uniq(examined.flatMap(({ accesses }) => accesses.map(({ table }) => table)));
  const planned = examined
    .flatMap(({ usual }) => usual.flatMap(({ Plan }) => flattenPlan(Plan)))
    .map((node) => textOf(node, 'Index Name'));
  const names = JSON.stringify(tables.map(({ sqlName }) => sqlName));
  const unused = kind === 'server' ? await session.query<Unused>(UNUSED, [names]) : [];

  return tables.flatMap((table) => {
    const kept = [...table.indexes];
    const found: NeedlessIndex[] = [];
    const drop = (index: ExistingIndex, kind: NeedlessIndex['kind'], reason: string): void => {
      kept.splice(kept.indexOf(index), 1);
      found.push({
        kind,
        table: table.name,
        index: index.name,
        sql: dropSql(table, index),
        reason,
      });
    };
    // The largest partition's indexes stand for the table's, and may be its own.
    const droppable = table.tree.partitions
      ? []
      : table.indexes.filter(({ role }) => role === 'plain');
    const standIns = new Set<ExistingIndex>();
    for (const index of droppable.toReversed()) {
      const other = kept.find(
        (each) => each !== index && each.where === index.where && subsumes(each, index),
      );
      if (!other) continue;
      standIns.add(other);
      const name = quoteIdentifier(other.name);
      if (subsumes(index, other)) drop(index, 'duplicate', `${name} has the same keys.`);
      else
        drop(
          index,
          'redundant',
          `${name} starts with the same keys, and serves the same look-ups.`,
        );
    }
    for (const index of droppable.filter((each) => kept.includes(each) && !standIns.has(each))) {
      const { scans = 0 } =
        unused.find((row) => row.table === table.sqlName && row.name === index.name) ?? {};
      if (scans < FEWEST_SCANS || planned.includes(index.name)) continue;
      drop(
        index,
        'unused',
        `No reviewed query needs it, and none of the table's ${rounded(scans)} scans on this server has used it. ` +
          'Standbys count their own, and a rare job or a new index may not have had its turn.',
      );
    }
    return found;
  });
}

function dropSql({ schema }: TableFacts, { name }: ExistingIndex): string {
  return `DROP INDEX ${quoteQualified(schema === 'public' ? null : schema, name)}`;
}

interface Unused {
  readonly table: string;
  readonly name: string;
  readonly scans: number;
}

/** An index that leads with a foreign key is there for the day that a parent is deleted. */
const UNUSED = `
  SELECT wanted AS table, i.indexrelname AS name, (t.seq_scan + t.idx_scan)::float8 AS scans
  FROM json_array_elements_text($1::text::json) wanted
  JOIN pg_stat_all_tables t ON t.relid = to_regclass(wanted)
  JOIN pg_stat_all_indexes i ON i.relid = t.relid AND i.idx_scan = 0
  JOIN pg_index ON pg_index.indexrelid = i.indexrelid
  WHERE NOT EXISTS (SELECT FROM pg_constraint
    WHERE conrelid = t.relid AND contype = 'f' AND indkey[0] = ANY (conkey))`;
