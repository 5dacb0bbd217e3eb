import type { Query, Statement } from '../model/query';
import { loadSqlParser } from './parse';
import { splitSettings } from './query-from-sql';

/** Parts what the code passes to `query()` into statements, and takes each leading `SET` as a setting. */
export async function splitRawStatement(
  raw: Statement,
): Promise<Pick<Query, 'statements' | 'settings'>> {
  const whole = { statements: raw.sql.trim() ? [raw] : [], settings: [] };
  // Most calls hold one statement, and need not wait for the parser to load.
  if (!/;\s*\S|^\s*set\b/i.test(raw.sql)) return whole;
  const parser = await loadSqlParser();
  try {
    const { settings, rest } = splitSettings(raw.sql, parser);
    if (rest.length === 1 && !settings.length) return whole;
    const statements = rest.map((sql) => ({
      ...raw,
      sql,
      parameters: raw.parameters.slice(0, placeholderCount(sql)),
    }));
    return { statements, settings };
  } catch {
    // Postgres names the syntax error when the text is explained.
    return whole;
  }
}

/** The highest `$n` outside quotes and comments. */
export function placeholderCount(sql: string): number {
  const tokens = sql.matchAll(
    /'(?:[^']|'')*'|"[^"]*"|--.*|\/\*[^]*?\*\/|\$([a-z_]*)\$[^]*?\$\1\$|\$(\d+)/gi,
  );
  return [...tokens].reduce((highest, token) => Math.max(highest, Number(token[2] ?? 0)), 0);
}
