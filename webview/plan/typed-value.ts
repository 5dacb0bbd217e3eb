import type { Input, Json } from '../../server/model/query';

/** What a field needs to know of a value. `type` is TypeScript's or Postgres's. */
export type ValueShape = Pick<Input, 'type' | 'role'>;

/** The value that the user means by what they typed. A `string` of digits stays a string. */
export function parseValue(text: string, { type, role }: ValueShape): Json {
  if (role === 'list' || /\[\]|Array</.test(type)) {
    const json = parseJson(text);
    if (Array.isArray(json)) return json;
    return text.split(',').map((item) => parseScalar(item.trim(), type));
  }
  return parseScalar(text, type);
}

/** The text that `parseValue` reads back. */
export function valueText(value: Json | undefined): string {
  if (value === undefined) return '';
  return typeof value === 'string' ? value : JSON.stringify(value);
}

function parseScalar(text: string, type: string): Json {
  const json = isTextual(type) ? undefined : parseJson(text);
  const losesDigits = Number.isInteger(json) && !Number.isSafeInteger(json);
  return json === undefined || losesDigits ? text : json;
}

function isTextual(type: string): boolean {
  return /\b(string|text|citext|character|varchar|uuid)\b/.test(type) && !type.includes('{');
}

function parseJson(text: string): Json | undefined {
  try {
    return JSON.parse(text) as Json;
  } catch {
    return undefined;
  }
}
