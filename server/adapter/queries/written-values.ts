import { isAlways } from '../../evaluator/types/type';
import { HOLE, markerAt, type Holes } from '../../evaluator/values/text';
import type { Parameter, Statement, StatementPurpose } from '../../model/query';
import type { MadeUpRows } from './made-up-rows';
import { parameterOf, statementOf, toJson } from './statement';

/*
 * For a library that writes values into its SQL. A marker is text, which such a library would refuse
 * or garble where it wants a date or a number. So a marker can travel as one of those, with its own
 * number in it, and is found again in the SQL, where it becomes `$n`.
 */

const FIRST_YEAR = 5000;
const FIRST_NUMBER = 1_873_420_000;

const MARKER = new RegExp(`^${HOLE.source}$`);
/** In any time zone, with or without the time of day. */
const DATE =
  /\b([5-9]\d{3})-06-1[456](?:[ T]\d\d:\d\d:\d\d(?:\.\d+)?(?: ?(?:Z|[+-]\d\d(?::?\d\d)?))?)?/g;
const NUMBER = /\b187342\d{4}\b/g;
/** A marker as the bytes of a `bytea`. */
const BYTES = /\\+xee8080((?:3\d)+)ee8081/g;
const QUOTED_OR_NUMBER = new RegExp(`"[^"]*"|(?:\\bE)?('(?:[^']|'')*')|${NUMBER.source}`, 'g');

/** What `Lowering.parameter` gave, with each marker of a date or a number as one. */
export function typedStandIn(holes: Holes, value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => typedStandIn(holes, item));
  const index = indexOf(value);
  const type = index === undefined ? undefined : holes.at(index)?.unknown.type;
  if (type && isAlways(type, 'number')) return asNumber(value);
  return type && isAlways(type, 'date') ? asDate(value) : value;
}

/** A marker as a date, whatever its type: for a column that takes nothing else. Other values stay. */
export function asDate(value: unknown): unknown {
  const index = indexOf(value);
  return index === undefined ? value : new Date(Date.UTC(FIRST_YEAR + Number(index), 5, 15, 12));
}

/** The same as a number. */
export function asNumber(value: unknown): unknown {
  const index = indexOf(value);
  return index === undefined ? value : FIRST_NUMBER + Number(index);
}

/** The marker that a date or a number stands in for. Other values stay. */
export function withoutStandIn(holes: Holes, value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => withoutStandIn(holes, item));
  const json = value instanceof Date || Buffer.isBuffer(value) ? toJson(value) : value;
  if (typeof json !== 'string' && typeof json !== 'number') return value;
  const text = withMarkers(holes, String(json));
  return text === String(json) ? value : text;
}

/**
 * A statement as it went to the driver, with what it `bound`. Each unknown or made-up key that was
 * written into it becomes a further parameter, and known values stay where they are.
 */
export function writtenStatement(
  holes: Holes,
  { sql, bound = [] }: { sql: string; bound?: readonly unknown[] },
  purpose: StatementPurpose,
  rows?: MadeUpRows,
): Statement {
  const parameterFor = (value: unknown): Parameter =>
    rows ? rows.parameterOf(holes, value) : parameterOf(holes, value);
  const marked = sql.replace(QUOTED_OR_NUMBER, (whole, quoted: string | undefined) => {
    const text = whole.startsWith('"') ? whole : withMarkers(holes, quoted ?? whole);
    if (text === (quoted ?? whole)) return whole;
    return quoted ? text : `'${text}'`;
  });
  const parameters = bound.map((value) => parameterFor(withoutStandIn(holes, value)));
  return statementOf(holes, marked, parameters, purpose, (text) => {
    const parameter = parameterFor(text);
    return parameter.kind === 'known' ? undefined : parameter;
  });
}

function withMarkers(holes: Holes, text: string): string {
  const marker = (whole: string, index: number): string =>
    holes.at(String(index)) ? markerAt(index) : whole;
  return text
    .replace(DATE, (whole, year: string) => marker(whole, Number(year) - FIRST_YEAR))
    .replace(NUMBER, (whole) => marker(whole, Number(whole) - FIRST_NUMBER))
    .replace(BYTES, (whole, hex: string) =>
      marker(whole, Number(Buffer.from(hex, 'hex').toString())),
    );
}

function indexOf(value: unknown): string | undefined {
  return typeof value === 'string' ? MARKER.exec(value)?.[1] : undefined;
}
