import type { Column } from '../model/schema';

const WELL_KNOWN_CALLS =
  /^(now|current_\w+|gen_random_uuid|uuid_generate_v\d|coalesce|nullif|cast|lower|upper|to_tsvector|setweight|timezone|varying|numeric|and|or|not|in|when|then|else)$/i;

/** The types of extensions that do not come with Postgres. */
const SEPARATE_TYPE = /^(?:geometry|geography|vector|halfvec)$/;

const NUMBER = /^(?:smallint|integer|bigint|numeric|real|double precision)$/;
const TEXT = /^(?:text|citext|character(?: varying)?)$/;

export function hasSeparateType({ type }: Column): boolean {
  return SEPARATE_TYPE.test(type);
}

export function callsOwnFunction(expression: string): boolean {
  const calls = expression.replace(/'[^']*'/g, '').match(/[\w"]+(?=\s*\()/g) ?? [];
  return calls.some((name) => !WELL_KNOWN_CALLS.test(name));
}

/** Whether Postgres is sure to take a default. Where a migration made the table, the code's may be anything. */
export function isSureDefault(value: string, column: Column): boolean {
  const { type, sqlType } = column;
  const literal = /^'((?:[^']|'')*)'(?:::[\w ."[\]]+)?$/.exec(value)?.[1]?.replaceAll("''", "'");
  if (/^null$/i.test(value)) return true;
  if (/\]$| array$/i.test(sqlType)) return literal === '{}';
  if (column.enum) return literal !== undefined && column.enum.values.includes(literal);
  if (TEXT.test(type)) return literal !== undefined;
  if (NUMBER.test(type)) return /^-?\d{1,4}$/.test(literal ?? value);
  if (type === 'boolean') return /^(?:true|false)$/i.test(literal ?? value);
  if (type === 'uuid') return /^(?:gen_random_uuid|uuid_generate_v4)\(\)$/.test(value);
  if (/^json/.test(type)) return literal !== undefined && isJson(literal);
  return (
    /^(?:timestamp|date)/.test(type) && /^(?:now\(\)|current_(?:timestamp|date))$/i.test(value)
  );
}

/** Whether a statement that ends with the expression ends there, and takes no later one with it. */
export function isSelfContained(expression: string): boolean {
  let rest = expression.replace(/'[^']*'|"[^"]*"|--.*|\/\*[^]*?\*\/|(\$\w*\$)[^]*?\1/g, '');
  while (/\([^()]*\)/.test(rest)) rest = rest.replace(/\([^()]*\)/g, (inner) => inner.slice(1, -1));
  return !/['"();]|\/\*|\$\w*\$/.test(rest);
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
