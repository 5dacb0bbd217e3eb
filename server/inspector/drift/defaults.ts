import type { Column } from '../../model/schema';
import type { Session } from '../../postgres/database';
import { explain } from '../../postgres/plan/explain';
import { sqlState } from '../../postgres/session';
import { parseSql } from '../../sql/parse';

/**
 * Whether the server's column surely lacks the default that the code gives it. Where the code
 * seems to give none, it may give one that is not known until run time, so nothing is compared.
 */
export async function lacksDefault(
  code: Column,
  server: Column,
  session: Session,
): Promise<boolean> {
  if (code.default === undefined || server.generated || server.computed) return false;
  const [wanted, actual] = [code.default, server.default ?? 'NULL'].map(usualSpelling) as [
    string,
    string,
  ];
  // Most defaults are the same but for a cast, and need no question to the server.
  if (wanted === actual || actual.replace(/(?<=')::[\w ".]+$/, '') === wanted) return false;
  // Unlike jsonb, json keeps its blanks and the order of its keys.
  const type = server.sqlType.replace(/^json\b/, 'jsonb');
  const value = await simplify(actual, type, session);
  return value !== undefined && value !== (await simplify(wanted, type, session));
}

/** The libraries and Postgres have many names for the present, and for a random UUID. */
const SYNONYMS = [
  [
    /^(\('now'::text\)::[\w() ]+|'now(\(\))?'|(current_|local)(date|time|timestamp)(\(\d\))?|transaction_timestamp\(\))$/i,
    'now()',
  ],
  [/^(\w+\.)?uuid_generate_v4\(\)$/i, 'gen_random_uuid()'],
] as const;

function usualSpelling(expression: string): string {
  return SYNONYMS.find(([pattern]) => pattern.test(expression.trim()))?.[1] ?? expression;
}

/**
 * The expression as the planner prints it, which works out constants and runs nothing else.
 * Undefined where Postgres does not take it.
 */
async function simplify(
  expression: string,
  type: string,
  session: Session,
): Promise<string | undefined> {
  const sql = `SELECT (${expression}\n)::${type}`;
  if ((await parseSql(sql).catch(() => [])).length !== 1) return undefined;
  try {
    const { Plan } = await session.attempt(() => explain(session, { sql }));
    return plainNumber(String(Plan.Output));
  } catch (error) {
    if (sqlState(error) === undefined) throw error;
    return undefined;
  }
}

/** A numeric keeps the zeros that it was written with. */
function plainNumber(constant: string): string {
  const digits = /^'?(-?\d+(?:\.\d+)?)'?(?:::numeric)?$/.exec(constant)?.[1];
  return digits?.replace(/\.0*$|(?<=\.\d*[1-9])0+$/, '') ?? constant;
}
