import { range, sum, sumBy } from 'es-toolkit';
import { quoteIdentifier } from '../../sql/quote';
import type { Session } from '../database';
import { tryQuery } from '../session';
import { numberLineOf } from './number-line';
import type { FilledColumn } from './stand-ins';

/** The one column that an expression reads. */
export interface Operand {
  readonly statistics: FilledColumn;
  /** A name in pg_type. */
  readonly type: string;
  readonly sqlType: string;
  readonly isArray: boolean;
}

interface Result {
  readonly text: string | null;
  readonly width: number;
  readonly share: number;
  readonly points: number;
  readonly isCommon: boolean;
}

const POINTS = 2_000;
const MOST_VALUES = 100;

/**
 * What ANALYZE would find of an expression, judged by its results for the values in its column's
 * statistics. Undefined where those tell nothing, and the planner's own guess is better.
 */
export async function estimateExpression(
  session: Session,
  expression: string,
  operand: Operand,
): Promise<Omit<FilledColumn, 'name'> | undefined> {
  const { name, common = [], frequencies = [], nullShare, distinct } = operand.statistics;
  const spread = spreadOf(operand);
  const rest = Math.max(0, 1 - nullShare - sum(frequencies));
  const points = [
    { text: null, share: nullShare, listed: true },
    ...common.map((text, at) => ({ text, share: frequencies[at], listed: true })),
    ...spread.map((text) => ({ text, share: rest / spread.length, listed: false })),
  ];
  const results = await tryQuery<Result>(
    session,
    `SELECT result::text AS text, max(pg_column_size(result)) AS width, sum(share) AS share,
       count(*)::int AS points, bool_or(listed) OR count(*) > 2 AS "isCommon"
     FROM json_to_recordset($1::text::json) AS point (text text, share float8, listed bool),
       LATERAL (SELECT ${expression} AS result
         FROM (SELECT point.text::${operand.sqlType} AS ${quoteIdentifier(name)}) operand) computed
     GROUP BY result ORDER BY result`,
    [JSON.stringify(points)],
  );
  const values = results.filter((each): each is Result & { text: string } => each.text !== null);
  if (values.length === 0) return undefined;

  const ranked = values.filter(({ isCommon }) => isCommon).sort((a, b) => b.share - a.share);
  const top = new Set(ranked.slice(0, MOST_VALUES));
  const others = values.filter((value) => !top.has(value));
  const step = Math.ceil(others.length / (MOST_VALUES + 1));
  const keepsThemApart = values.length >= 0.9 * sumBy(values, (value) => value.points);
  return {
    nullShare: Math.min(1, results.find(({ text }) => text === null)?.share ?? 0),
    width: Math.round(sumBy(values, ({ width }) => width) / values.length),
    distinct: keepsThemApart ? distinct : values.length,
    ...(top.size > 0 && {
      common: [...top].map(({ text }) => text),
      frequencies: [...top].map(({ share }) => Math.min(1, share)),
    }),
    ...(others.length > 1 && {
      bounds: others.filter((_, at) => at % step === 0).map(({ text }) => text),
    }),
  };
}

/** Values between the bounds too, where the type has such, so that the days of a time can be counted. */
function spreadOf({ statistics: { bounds = [] }, type, isArray }: Operand): readonly string[] {
  const line = isArray ? undefined : numberLineOf(type);
  const positions = line ? bounds.map((text) => line.toNumber(text)).filter(Number.isFinite) : [];
  if (!line || positions.length < 2) return bounds;
  const texts = range(POINTS).map((point) => {
    const at = (point / POINTS) * (positions.length - 1);
    const [low = 0, high = 0] = positions.slice(Math.floor(at));
    return line.toText(low + (high - low) * (at % 1));
  });
  return [...new Set(texts)];
}
