/* What can be told of SQL that is not parsed: because a piece of it is unknown, or to save the time. */
import { bareName } from './system-catalogs';

const START = String.raw`^(?:\s|--.*\n|/\*[^]*?\*/)*`;
const NAME = String.raw`(?:"[^"]+"|[^\s"(;,])+`;

export const CHANGES_SCHEMA =
  /\b(?:create|alter|drop)\s+(?:or\s+replace\s+)?(?:unique\s+|materialized\s+|unlogged\s+)?(?:table|index|type|view|function|extension)\b/i;

const STARTS_WITH_ROWS = new RegExp(
  String.raw`${START}(?:select|with|insert|update|delete|merge|call)\b`,
  'i',
);
const STARTS_OTHER =
  /;(?:\s|--.*\n|\/\*[^]*?\*\/)*(?:(?:create|alter|drop|do|truncate|begin|commit|set|vacuum|reindex|cluster)\b|\uE000)/i;
const NEVER_SCHEMA = new RegExp(
  String.raw`${START}(?:comment|grant|revoke|analyze|(?:create|alter|drop)\s+(?:or\s+replace\s+)?(?:trigger|policy|role|user|database|publication|schema))\b[^;]*;?\s*$`,
  'i',
);
const SUBJECT = new RegExp(
  String.raw`\b(?:(?:alter|drop)\s+table|create\s+(?:unique\s+)?index\b[^;]*?\bon)\s+(?:if\s+exists\s+)?(?:only\s+)?(${NAME})|\b(?:alter|drop)\s+index\b`,
  'gi',
);

/** Whether all its statements only read or write rows. */
export function onlyMovesRows(sql: string): boolean {
  return STARTS_WITH_ROWS.test(sql) && !STARTS_OTHER.test(sql);
}

/** Whether it is of a kind that the replay would pass over, whatever its unknown pieces are. */
export function isBesideSchema(sql: string): boolean {
  return NEVER_SCHEMA.test(sql);
}

/** The names of the existing tables that it changes, or `undefined` where that may be any. */
export function changedTables(sql: string): string[] | undefined {
  const names = Array.from(sql.matchAll(SUBJECT), ([, name]) => name ?? '%');
  const isOpen = names.some((name) => /[%'\uE000]/.test(name)) || /(?:^|;)\s*\uE000/.test(sql);
  return isOpen ? undefined : names.map(bareName);
}
