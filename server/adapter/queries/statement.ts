import { hasHoles, HOLE, type Holes } from '../../evaluator/values/text';
import type { Json, Parameter, Statement, StatementPurpose } from '../../model/query';
import { placeOf } from '../source-places';

const QUOTED = /"[^"]*"|(?:\b(interval|date|timestamp(?:tz)?)\s*)?'((?:[^']|'')*)'/gi;

/**
 * A statement as the library sent it, with the markers in it turned back into named parameters.
 * `written` gives the parameter that a quoted text stands for, if it stands for one.
 */
export function statementOf(
  holes: Holes,
  sql: string,
  parameters: readonly Parameter[],
  purpose: StatementPurpose,
  written = (text: string): Parameter | undefined =>
    hasHoles(text) ? parameterOf(holes, text) : undefined,
): Statement {
  const all = [...parameters];
  const text = sql.replace(
    QUOTED,
    (whole: string, type: string | undefined, literal: string | undefined) => {
      const parameter = literal && written(literal.replaceAll("''", "'"));
      if (!parameter) return whole;
      all.push(parameter);
      return `$${all.length}${type ? `::${type}` : ''}`;
    },
  );
  return {
    sql: text.replace(HOLE, (_, index: string) => holes.at(index)?.unknown.name ?? ''),
    purpose,
    parameters: all,
  };
}

export function parameterOf(holes: Holes, value: unknown): Parameter {
  const json = toJson(value);
  const text = typeof json === 'string' ? json : JSON.stringify(json);
  const [first, ...others] = holes.in(text);
  if (!first) return { kind: 'known', value: json };

  const { unknown } = first;
  const span = placeOf(first.node);
  const [prefix = '', , suffix = ''] = text.split(HOLE);
  const isJson = typeof json !== 'string' || /^[[{"]/.test(prefix);
  if (!others.length && !isJson) {
    return {
      kind: 'unknown',
      name: unknown.name,
      type: unknown.typeText,
      span,
      prefix: prefix || undefined,
      suffix: suffix || undefined,
    };
  }
  const name = text
    .replace(HOLE, (_, index: string) => `\${${holes.at(index)?.unknown.name}}`)
    .replace(/"(\$\{[^}]*\})"/g, '$1');
  return {
    kind: 'unknown',
    name,
    type: Array.isArray(json) ? `${unknown.typeText}[]` : isJson ? 'object' : 'string',
    span,
  };
}

export function toJson(value: unknown): Json {
  if (value === undefined || value === null) return null;
  if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean')
    return value;
  if (typeof value === 'bigint') return String(value);
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? null : value.toISOString();
  if (Buffer.isBuffer(value)) return `\\x${value.toString('hex')}`;
  if (Array.isArray(value)) return value.map(toJson);
  const isPlain = Object.getPrototypeOf(value) === Object.prototype;
  return isPlain
    ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, toJson(item)]))
    : null;
}
