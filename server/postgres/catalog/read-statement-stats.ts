import { InspectorError } from '../../model/inspector';
import type { Load } from '../../model/load';
import { quoteQualified } from '../../sql/quote';
import type { Session } from '../database';
import { sqlState } from '../session';

/** As many as the extension keeps by default. */
const MOST_STATEMENTS = 5000;
const LONGEST_TEXT = 100_000;
const NOT_PRELOADED = '55000';
const NOT_PERMITTED = '42501';

/** Other statements are kept as they were written, and `ALTER ROLE` may hold a password. */
const READ_OR_WRITE = String.raw`^(\s|\(|--[^\n]*\n|/\*([^*]|\*+[^*/])*\*+/)*(select|insert|update|delete|merge|with)\M`;

/**
 * The reads and writes that pg_stat_statements has counted in this database, the most total time
 * first. Postgres puts `$n` for their values, but keeps comments, and now and then a value too.
 * Rejects with an `InspectorError` where the extension cannot be read, and the session stays usable.
 */
export async function readStatementStats(session: Session): Promise<Load> {
  const [view] = await session.query<{ schema: string; columns: string[] }>(
    `SELECT nspname AS schema, json_agg(attname) AS columns
     FROM pg_extension JOIN pg_namespace n ON n.oid = extnamespace
       JOIN pg_class c ON relnamespace = n.oid AND relname = extname
       JOIN pg_attribute ON attrelid = c.oid
     WHERE extname = 'pg_stat_statements' GROUP BY nspname`,
  );
  if (!view) {
    throw unreadable('is not installed in this database. Run CREATE EXTENSION pg_stat_statements.');
  }
  try {
    return await session.attempt(() => readView(session, view.schema, view.columns));
  } catch (error) {
    if (sqlState(error) === NOT_PRELOADED) {
      throw unreadable('counts nothing until it is in shared_preload_libraries.');
    }
    if (sqlState(error) === NOT_PERMITTED) throw unreadable('may not be read by this role.');
    throw error;
  }
}

async function readView(session: Session, schema: string, columns: string[]): Promise<Load> {
  const time = columns.includes('total_time') ? 'total_time' : 'total_exec_time + total_plan_time';
  // What runs inside a function was not sent by the application.
  const sent = columns.includes('toplevel') ? 'toplevel' : 'true';
  const rows = await session.query<{ sql: string | null; calls: number; totalMs: number }>(
    `SELECT CASE WHEN queryid IS NOT NULL THEN left(query, ${LONGEST_TEXT}) END AS sql,
       sum(calls)::float8 AS calls, sum(${time})::float8 AS "totalMs"
     FROM ${quoteQualified(schema, 'pg_stat_statements')}
     WHERE dbid = (SELECT oid FROM pg_database WHERE datname = current_database())
       AND ${sent} AND calls > 0 AND (queryid IS NULL OR query ~* $1)
     GROUP BY 1 ORDER BY 3 DESC, 1 LIMIT ${MOST_STATEMENTS + 1}`,
    [READ_OR_WRITE],
  );
  const statements = rows.flatMap(({ sql, ...load }) => (sql === null ? [] : [{ sql, ...load }]));
  const notes: string[] = [];
  if (statements.length < rows.length) {
    notes.push("This role cannot see other roles' statements. Grant it pg_read_all_stats.");
  }
  if (rows.length > MOST_STATEMENTS) {
    notes.push(`Only the ${MOST_STATEMENTS} statements with the most total time were read.`);
  }
  return { statements: statements.slice(0, MOST_STATEMENTS), notes };
}

function unreadable(reason: string): InspectorError {
  return new InspectorError('unsupported', `pg_stat_statements ${reason}`);
}
