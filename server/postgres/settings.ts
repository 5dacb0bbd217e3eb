import type { Session, TransactionOptions } from './database';

const DEFAULT_STATEMENT_TIMEOUT_MS = 30_000;
const LONGEST_STATEMENT_TIMEOUT_MS = 86_400_000;

const PLANNER_SETTINGS =
  /^(enable_\w+|\w+_cost|geqo\w*|jit|\w+_collapse_limit|min_parallel_\w+|max_parallel_workers_per_gather|effective_cache_size|constraint_exclusion|cursor_tuple_fraction|plan_cache_mode|work_mem|hash_mem_multiplier)$/;
const MEANING_SETTINGS =
  /^(search_path|role|row_security|timezone|datestyle|intervalstyle|default_text_search_config)$/;
const APPLICATION_SETTINGS = /^(?!hypopg\.|auto_explain\.|pgaudit\.)[^.]+\../;

/**
 * Whether a query may bring this setting along. It is an allow-list, so that no setting, present or
 * future, can lift a timeout, leave read-only mode or change how SQL text is read.
 */
export function isAllowedSetting(name: string): boolean {
  return [PLANNER_SETTINGS, MEANING_SETTINGS, APPLICATION_SETTINGS].some((allowed) =>
    allowed.test(name.toLowerCase()),
  );
}

/** Whether a server's plans depend on this setting, apart from parallel workers and compilation. */
export function shapesSerialPlans(name: string): boolean {
  return (PLANNER_SETTINGS.test(name) && !/parallel|jit|vacuum/.test(name)) || name === 'timezone';
}

/** There is always a limit. To Postgres, 0 would mean none. */
export function statementTimeout(wantedMs: number | undefined): number {
  if (!wantedMs || wantedMs < 0) return DEFAULT_STATEMENT_TIMEOUT_MS;
  return Math.ceil(Math.min(wantedMs, LONGEST_STATEMENT_TIMEOUT_MS));
}

export async function applySettings(
  session: Session,
  settings: TransactionOptions['settings'] = [],
): Promise<void> {
  const allowed = settings.filter(({ name }) => isAllowedSetting(name));
  if (allowed.length === 0) return;
  const calls = allowed.map((_, i) => `pg_catalog.set_config($${2 * i + 1}, $${2 * i + 2}, true)`);
  await session.query(
    `SELECT ${calls.join()}`,
    allowed.flatMap(({ name, value }) => [name, value]),
  );
}
