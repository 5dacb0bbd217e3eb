import type { ColumnStatistics, RelationStatistics, TableStatistics } from '../../model/snapshot';
import { quoteQualified } from '../../sql/quote';
import type { Session } from '../database';
import { explain } from '../plan/explain';
import { tryTo } from '../session';
import { estimateExpression } from './expression-statistics';
import { estimateIndexPages } from './index-size';
import { BASE_TYPE, JOIN_BASE_TYPE } from './read-statistics';
import { restoreColumns, restoreExpression, restoreGroup, restoreSize } from './restore';
import { countRows } from './scale-statistics';
import { type FilledColumn, fillIn } from './stand-ins';

/** Makes a file of the data folder seem to have this many pages. */
export type ReportSize = (file: string, pages: number) => Promise<void>;

/** The catalog counts pages in 31 bits. */
const MOST_PAGES = 2 ** 31 - 1;
/** What the planner takes where it knows nothing. */
const USUAL = { width: 32, distinct: 200 };

/**
 * Makes the planner see a table of the sandbox as `statistics` describe it, whatever it holds.
 * The catalog's figures are not enough: the planner scales them by the sizes of the files. An index
 * that they do not have gets an estimate. Gives the columns whose figures did not fit.
 */
export async function imposeStatistics(
  session: Session,
  statistics: TableStatistics,
  reportSize: ReportSize,
): Promise<string[]> {
  const { schema, name } = statistics;
  const relations = await session.query<Relation>(RELATIONS, [quoteQualified(schema, name)]);
  const [table, ...indexes] = relations;
  if (!table) return [];

  const impose = async (relation: Relation, figures: RelationStatistics): Promise<string[]> => {
    const pages = Math.min(figures.pages, MOST_PAGES);
    await restoreSize(session, relation, { ...figures, pages });
    if (relation.file) await reportSize(relation.file, pages);
    return restoreColumns(session, relation, fill(relation, figures.columns));
  };
  const unfit = await impose(table, statistics);
  const numbers = new Map(table.attributes.map((each) => [each.name, each.number]));
  for (const group of statistics.groups ?? []) await restoreGroup(session, table, group, numbers);

  const estimator = new Estimator(session, table, statistics);
  for (const index of indexes) {
    const known = statistics.indexes.find((each) => each.name === index.name);
    await impose(index, await estimator.ofIndex(index, known));
  }
  for (const { name, expression } of table.expressions) {
    const figures = await estimator.ofExpression(expression);
    if (figures) await restoreExpression(session, table, name, figures);
  }
  return unfit;
}

interface Relation {
  readonly schema: string;
  readonly name: string;
  readonly isPartitioned: boolean;
  readonly file: string | null;
  readonly attributes: readonly Attribute[];
  /** The statistics objects that are on one expression. */
  readonly expressions: readonly { readonly name: string; readonly expression: string }[];
  readonly method: string;
  readonly isPlain: boolean;
  readonly predicate: string | null;
}

interface Attribute {
  /** As statistics name it. */
  readonly name: string;
  readonly number: number;
  readonly type: string;
  readonly sqlType: string;
  readonly isArray: boolean;
  readonly length?: number;
  /** Where the type has one width. */
  readonly width?: number;
  /** An index's attribute has one of these two. */
  readonly column?: string;
  readonly expression?: string;
}

function fill(
  { attributes }: Relation,
  columns: readonly ColumnStatistics[],
): (FilledColumn & { number: number })[] {
  return attributes.flatMap((attribute) => {
    const column = columns.find(({ name }) => name === attribute.name);
    return column ? { ...fillIn(column, attribute), number: attribute.number } : [];
  });
}

/** Works out from a table's statistics what building and analyzing an index would show. */
class Estimator {
  private readonly columns: readonly FilledColumn[];
  private readonly expressions = new Map<string, ReturnType<typeof estimateExpression>>();

  constructor(
    private readonly session: Session,
    private readonly table: Relation,
    private readonly statistics: TableStatistics,
  ) {
    this.columns = fill(table, statistics.columns);
  }

  /** Only a table's owner sees the statistics of its indexes, so a known one may lack them. */
  async ofIndex(index: Relation, known?: RelationStatistics): Promise<RelationStatistics> {
    const columns = [...(known?.columns ?? [])];
    for (const { name, expression } of columns.length === 0 ? index.attributes : []) {
      const figures = expression && (await this.ofExpression(expression));
      if (figures) columns.push({ ...figures, name });
    }
    if (known) return { ...known, columns };

    const tableRows = countRows([this.statistics]);
    const rows = index.predicate === null ? tableRows : await this.rowsWhere(index.predicate);
    const keys = index.attributes.map(({ name, column, expression, width }) => {
      const own = columns.find((each) => each.name === name);
      const read = expression ? this.operandOf(expression)?.name : column;
      const figures = own ?? this.columns.find((each) => each.name === read) ?? USUAL;
      const { type = '', isArray } = this.table.attributes.find((each) => each.name === read) ?? {};
      return {
        width: (index.method === 'btree' ? width : undefined) ?? figures.width,
        distinct: figures.distinct > 0 ? figures.distinct : -figures.distinct * tableRows || rows,
        isText: !isArray && /text|char/.test(type),
      };
    });
    const deduplicates =
      index.isPlain && !index.attributes.some(({ type }) => /numeric|float|jsonb/.test(type));
    const pages = estimateIndexPages({ method: index.method, deduplicates, rows, keys });
    return { name: index.name, rows, pages, columns };
  }

  ofExpression(expression: string): ReturnType<typeof estimateExpression> {
    const operand = this.operandOf(expression);
    const statistics = this.columns.find(({ name }) => name === operand?.name);
    if (!operand || !statistics) return Promise.resolve(undefined);
    const figures =
      this.expressions.get(expression) ??
      estimateExpression(this.session, expression, { ...operand, statistics });
    this.expressions.set(expression, figures);
    return figures;
  }

  /** The column that an expression reads, if it reads just one. */
  private operandOf(expression: string): Attribute | undefined {
    const words = expression.match(/'(?:[^']|'')*'|::[a-z ]+|"(?:[^"]|"")+"|[\w$]+\(?/g) ?? [];
    const names = words.map((word) => word.replace(/^"(.*)"$/s, '$1').replaceAll('""', '"'));
    const [first, ...more] = this.table.attributes.filter(({ name }) => names.includes(name));
    return more.length === 0 ? first : undefined;
  }

  private async rowsWhere(predicate: string): Promise<number> {
    const { session, table, statistics } = this;
    const sql = `SELECT FROM ${quoteQualified(table.schema, table.name)} WHERE ${predicate}`;
    const plan = await tryTo(session, () => explain(session, { sql }));
    return plan?.Plan['Plan Rows'] ?? countRows([statistics]);
  }
}

/** A table, and then its indexes that have files. */
const RELATIONS = `
  SELECT n.nspname AS schema, c.relname AS name, c.relkind = 'p' AS "isPartitioned",
    pg_relation_filepath(c.oid) AS file, am.amname AS method,
    NOT i.indisunique AND i.indnatts = i.indnkeyatts AS "isPlain",
    pg_get_expr(i.indpred, i.indrelid) AS predicate,
    to_json(ARRAY(
      SELECT json_strip_nulls(json_build_object(
        'name', CASE WHEN i.indrelid IS NULL THEN a.attname::text ELSE a.attnum::text END,
        'number', a.attnum, 'type', ${BASE_TYPE}, 'isArray', base.oid <> whole.oid,
        'sqlType', format_type(a.atttypid, a.atttypmod),
        'length', CASE WHEN base.typname ~ 'char$' THEN nullif(greatest(a.atttypmod, declared.typtypmod), -1) - 4 END,
        'width', nullif(greatest(a.attlen, 0), 0),
        'column', (SELECT attname FROM pg_attribute WHERE attrelid = i.indrelid AND attnum = i.indkey[a.attnum - 1]),
        'expression', CASE i.indkey[a.attnum - 1] WHEN 0 THEN pg_get_indexdef(c.oid, a.attnum, false) END))
      FROM pg_attribute a ${JOIN_BASE_TYPE}
      WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum)) AS attributes,
    to_json(ARRAY(
      SELECT json_build_object('name', stxname, 'expression', (pg_get_statisticsobjdef_expressions(oid))[1])
      FROM pg_statistic_ext WHERE stxrelid = c.oid AND stxkind = '{e}')) AS expressions
  FROM (SELECT to_regclass($1)::oid UNION ALL SELECT indexrelid FROM pg_index WHERE indrelid = to_regclass($1))
    AS member (oid)
  JOIN pg_class c USING (oid)
  JOIN pg_namespace n ON n.oid = c.relnamespace
  LEFT JOIN pg_am am ON am.oid = c.relam
  LEFT JOIN pg_index i ON i.indexrelid = c.oid
  WHERE c.relkind IN ('r', 'p', 'm', 'i')
  ORDER BY c.relkind = 'i', c.oid`;
