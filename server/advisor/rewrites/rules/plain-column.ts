import type { Node } from '../../../sql/parse';
import { quoteIdentifier, quoteLiteral } from '../../../sql/quote';
import { constantText, nameParts, nodeAs } from '../../../sql/tree';
import type { Context, Rule } from '../rule';
import {
  allOf,
  anyOf,
  conjunctsOf,
  functionName,
  inZone,
  isConstant,
  isSameTree,
  readingsOf,
  testsIn,
  type Comparison,
} from '../syntax';

/** The values of `column` that a function maps to one value. */
interface Period {
  readonly column: Node;
  readonly start: Node;
  readonly end: Node;
  /** False where the value is not the start of a period, and so equals nothing. */
  readonly guard?: Node;
}

/** `siblings` are the conjuncts that hold wherever the comparison does. */
type ReadPeriod = (
  comparison: Comparison,
  context: Context,
  siblings: readonly Node[],
) => Period | undefined;

const UNITS: Readonly<Record<string, string>> = {
  day: '1 day',
  week: '7 days',
  month: '1 month',
  quarter: '3 months',
  year: '1 year',
};
const FORMATS: Readonly<Record<string, string>> = {
  'YYYY-MM-DD': 'day',
  'YYYY-MM': 'month',
  YYYY: 'year',
};
/** A day that is not known until run time is taken to be no earlier than this. */
const RECENT_YEAR = 2000;

/** `date(at) = $1` becomes `at >= $1 AND at < $1 + 1`, and `id::text = '7'` becomes `id = '7'`. */
export const plainColumn: Rule = {
  kind: 'plain-column',
  *find({ select }, context) {
    const conjuncts = conjunctsOf(select.whereClause);
    for (const test of testsIn(select.whereClause)) {
      const siblings = conjuncts.includes(test) ? conjuncts : [];
      const found = boundsOf(test).map((readings) =>
        readings
          .flatMap(
            (each) =>
              uncast(each, context) ??
              unshifted(each, context) ??
              asRange(each, context, siblings) ??
              [],
          )
          .at(0),
      );
      const [first] = found;
      if (!first || found.includes(undefined)) continue;
      yield {
        from: test,
        to: (nodeAs(test, 'A_Expr')?.kind === 'AEXPR_IN' ? anyOf : allOf)(
          found.flatMap((each) => each?.condition ?? []),
        ) as Node,
        reason: `No index on a column serves a function, a cast or a sum of it. ${first.proof}`,
      };
    }
  },
};

interface Plain {
  readonly condition: Node | undefined;
  readonly proof: string;
}

/** The readings of each comparison in a test. BETWEEN is two, and IN is one for each item. */
function boundsOf(test: Node): Comparison[][] {
  const { kind, name, lexpr: left, rexpr } = nodeAs(test, 'A_Expr') ?? {};
  const isList = kind === 'AEXPR_IN' && nameParts(name).join() === '=';
  if ((!isList && kind !== 'AEXPR_BETWEEN') || !left) return [readingsOf(test)];
  return (nodeAs(rexpr, 'List')?.items ?? []).map((right, at) => [
    { left, operator: isList ? '=' : at ? '<=' : '>=', right },
  ]);
}

function uncast(
  { left, operator, right }: Comparison,
  { facts, expression }: Context,
): Plain | undefined {
  const column = nodeAs(left, 'TypeCast')?.arg;
  const type = facts.columnAt(column)?.column?.type ?? '';
  const spelling =
    type === 'uuid' ? /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/ : /^(0|-?[1-9]\d{0,8})$/;
  const isSpelledSo = facts.typeOf(right) === 'unknown' && spelling.test(constantText(right) ?? '');
  if (!column || operator !== '=' || !/^(uuid|int[48])$/.test(type) || !isSpelledSo)
    return undefined;
  if (!/^(text|varchar)$/.test(facts.typeOf(left) ?? '')) return undefined;
  return {
    condition: expression`${column} = ${right}`,
    proof: 'Only one value is spelled that way.',
  };
}

/** `at + interval '1 hour' > $1` and `now() - at > interval '1 hour'` */
function unshifted({ left, operator, right }: Comparison, context: Context): Plain | undefined {
  const { facts, expression } = context;
  const { kind, name, lexpr, rexpr } = nodeAs(left, 'A_Expr') ?? {};
  const sign = kind === 'AEXPR_OP' ? nameParts(name).join('.') : '';
  if (!lexpr || !rexpr || !/^[-+]$/.test(sign) || !isConstant(right)) return undefined;

  const isAge = sign === '-' && isConstant(lexpr);
  const [column, bound, length] = isAge ? [rexpr, lexpr, right] : [lexpr, right, rexpr];
  const type = facts.columnAt(column)?.column?.type ?? '';
  // Where clocks change, an added day is not 24 hours. In a difference it always is.
  const amount = fixedLength(
    length,
    isAge || type === 'timestamp' ? /./ : /^(second|minute|hour)/,
    context,
  );
  const moment = valueAs(bound, type, context);
  if (!/^timestamp(tz)?$/.test(type) || !amount || !moment) return undefined;
  const shifted = expression`${moment} ${sign === '-' && !isAge ? '+' : '-'} ${amount}`;
  return {
    condition: isAge
      ? expression`${shifted} ${operator} ${column}`
      : expression`${column} ${operator} ${shifted}`,
    proof: 'The interval has a fixed length, so it can move to the other side.',
  };
}

/** `interval '2 days'` as hours, and a shorter unit as it is. A month has no fixed length. */
function fixedLength(node: Node, units: RegExp, { facts, expression }: Context): Node | undefined {
  const text = facts.typeOf(node) === 'interval' ? constantText(nodeAs(node, 'TypeCast')?.arg) : '';
  const [, figure, unit = ''] =
    /^(\d{1,5}) (second|minute|hour|day|week)s?$/.exec(text ?? '') ?? [];
  if (!units.test(unit)) return undefined;
  const hours = { day: 24, week: 168 }[unit];
  return hours ? expression`'${String(hours * Number(figure))} hours'::interval` : node;
}

function asRange(
  comparison: Comparison,
  context: Context,
  siblings: readonly Node[],
): Plain | undefined {
  const { facts, expression } = context;
  const [period] = [dayOf, truncated, yearOf, formatted].flatMap(
    (read) => read(comparison, context, siblings) ?? [],
  );
  const { value: column = period?.column, zone: named } = inZone(period?.column) ?? {};
  const { name = '', column: { type = '' } = {} } = facts.columnAt(column) ?? {};
  if (!period || !column || !(named ? /^timestamptz$/ : /^(timestamp(tz)?|date)$/).test(type))
    return undefined;

  const { start, end, guard } = period;
  const moment = (bound: Node): Node =>
    named ? expression`${bound}::timestamp AT TIME ZONE ${quoteLiteral(named)}` : bound;
  const from = (bound: Node): Node => expression`${column} >= ${moment(bound)}`;
  const until = (bound: Node): Node => expression`${column} < ${moment(bound)}`;
  const conditions = {
    '=': [from(start), until(end), guard],
    '>=': [from(start)],
    '>': [from(end)],
    '<': [until(start)],
    '<=': [until(end)],
  }[comparison.operator];
  if (!conditions || (guard && comparison.operator !== '=')) return undefined;

  const proof = `The range holds the same values of ${quoteIdentifier(name)}`;
  const usesZone = type === 'timestamptz' || facts.typeOf(start) === 'timestamptz';
  if (!usesZone) return { condition: allOf(conditions), proof: `${proof}.` };
  const { timeZone, namedZones } = facts.catalog;
  const { name: zone, regularSince } = namedZones.find((each) => each.name === named) ?? timeZone;
  const year = Number(/^\d{4}/.exec(constantText(comparison.right) ?? '')?.[0] ?? RECENT_YEAR);
  if (year <= regularSince) return undefined;
  const since = Number.isFinite(regularSince) ? ` from ${regularSince} on` : '';
  return {
    condition: allOf(conditions),
    proof: `${proof} in every time zone whose clocks do not change at midnight, which is true of ${named ? '' : "this session's "}${zone}${since}.`,
  };
}

/** `date(at)` and `at::date` */
const dayOf: ReadPeriod = ({ left, right }, context) => {
  const call = nodeAs(left, 'FuncCall');
  const cast = nodeAs(left, 'TypeCast');
  const isCast = nameParts(cast?.typeName?.names).at(-1) === 'date';
  const column = functionName(call) === 'date' ? call?.args?.[0] : isCast ? cast?.arg : undefined;
  const start = valueAs(right, 'date', context);
  return column && start && { column, start, end: context.expression`${start} + 1` };
};

/** `date_trunc('month', at)` */
const truncated: ReadPeriod = ({ left, right }, context) => {
  const { facts, expression } = context;
  const call = nodeAs(left, 'FuncCall');
  const [unit, column, zone] = functionName(call) === 'date_trunc' ? (call?.args ?? []) : [];
  const length = UNITS[constantText(unit)?.toLowerCase() ?? ''];
  if (!unit || !column || zone || typeof length !== 'string') return undefined;
  const start = valueAs(
    right,
    facts.typeOf(column) === 'timestamp' ? 'timestamp' : 'timestamptz',
    context,
  );
  if (!start) return undefined;
  const first = {
    '1 day': /^\d{4}-\d\d-\d\d$/,
    '1 month': /^\d{4}-\d\d-01$/,
    '1 year': /^\d{4}-01-01$/,
  }[length];
  const isStart = facts.typeOf(right) === 'unknown' && first?.test(constantText(right) ?? '');
  const guard = isStart ? undefined : expression`date_trunc(${unit}, ${start}) = ${start}`;
  return { column, start, end: expression`${start} + ${quoteLiteral(length)}::interval`, guard };
};

/** `extract(year FROM at)`. A test of the month beside it narrows the range, and stays. */
const yearOf: ReadPeriod = (comparison, context, siblings) => {
  const year = partOf(comparison, 'year');
  if (!year) return undefined;
  const [month] = (comparison.operator === '=' ? siblings : [])
    .flatMap(readingsOf)
    .flatMap((each) => (each.operator === '=' && partOf(each, 'month')) || [])
    .filter(({ column }) => isSameTree(column, year.column));
  const day = `${year.number}-${String(month?.number ?? 1).padStart(2, '0')}-01`;
  return periodFrom(year.column, day, month ? 'month' : 'year', context);
};

function partOf(
  { left, right }: Comparison,
  field: string,
): { column: Node; number: number } | undefined {
  const call = nodeAs(left, 'FuncCall');
  const [part, column] = /^(extract|date_part)$/.test(functionName(call)) ? (call?.args ?? []) : [];
  const number = nodeAs(right, 'A_Const')?.ival?.ival;
  return constantText(part)?.toLowerCase() === field && column && number
    ? { column, number }
    : undefined;
}

/** `to_char(at, 'YYYY-MM')` */
const formatted: ReadPeriod = ({ left, operator, right }, context) => {
  const call = nodeAs(left, 'FuncCall');
  const [column, format] = functionName(call) === 'to_char' ? (call?.args ?? []) : [];
  const [pattern, text] = [format, right].map((each) => nodeAs(each, 'A_Const')?.sval?.sval ?? '');
  const unit = FORMATS[pattern ?? ''];
  if (!column || typeof unit !== 'string' || operator !== '=' || text?.length !== pattern?.length)
    return undefined;
  return periodFrom(column, `${text}-01-01`.slice(0, 10), unit, context);
};

function periodFrom(
  column: Node,
  day: string,
  unit: string,
  { expression }: Context,
): Period | undefined {
  const isRealDay = /^[1-9]\d{3}-\d\d-\d\d$/.test(day) && new Date(day).toJSON()?.startsWith(day);
  if (!isRealDay) return undefined;
  const start = expression`${quoteLiteral(day)}::date`;
  return { column, start, end: expression`${start} + '1 ${unit}'::interval` };
}

/** A value that Postgres reads as that type, with the type spelled out. */
function valueAs(value: Node, type: string, { facts, expression }: Context): Node | undefined {
  const own = facts.typeOf(value);
  if ((own !== 'unknown' && own !== type) || /infinity/i.test(constantText(value) ?? ''))
    return undefined;
  return 'A_Const' in value || 'ParamRef' in value ? expression`${value}::${type}` : value;
}
