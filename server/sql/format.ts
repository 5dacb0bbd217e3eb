import { formatDialect, postgresql } from 'sql-formatter';

/** Lays SQL out for reading. Text that the formatter cannot read is returned as it is. */
export function formatSql(sql: string): string {
  try {
    return formatDialect(sql, { dialect: postgresql });
  } catch {
    return sql;
  }
}
