import type { Json } from '../../model/query';
import type { Session } from '../database';
import { queryCatalog } from '../session';

export interface ValueType {
  readonly oid: number;
  /** As SQL spells it: `integer`, `uuid[]`. */
  readonly name: string;
  readonly isArray: boolean;
  /** The rest describes an array's element, and a domain's base. */
  readonly elementOid: number;
  readonly elementName: string;
  /** `pg_type.typcategory`: N for numbers, S for strings, D for dates and so on. */
  readonly category: string;
  readonly labels: readonly string[];
}

export async function readTypes(
  session: Session,
  oids: readonly number[],
): Promise<Map<number, ValueType>> {
  if (oids.length === 0) return new Map();
  const rows = await queryCatalog<ValueType>(
    session,
    `SELECT t.oid::bigint::float8 AS oid, format_type(t.oid, -1) AS name, t.typcategory = 'A' AS "isArray",
            e.oid::bigint::float8 AS "elementOid", e.typname AS "elementName", e.typcategory::text AS category,
            to_json(ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid = e.oid ORDER BY enumsortorder)) AS labels
     FROM pg_type t JOIN pg_type e ON e.oid = CASE
       WHEN t.typtype = 'd' THEN t.typbasetype WHEN t.typcategory = 'A' THEN t.typelem ELSE t.oid END
     WHERE t.oid = ANY ($1::oid[])`,
    [`{${[...new Set(oids)].sort().join()}}`],
  );
  return new Map(rows.map((type) => [type.oid, type]));
}

/** The text that pg would send for a value. */
export function toText(value: Json, type: ValueType | undefined): string | null {
  if (value === null) return null;
  if (typeof value !== 'object') return String(value);
  const isJson = !type?.isArray && type?.elementName.startsWith('json');
  return Array.isArray(value) && !isJson ? arrayLiteral(value as Json[]) : JSON.stringify(value);
}

function arrayLiteral(elements: readonly Json[]): string {
  const texts = elements.map((element) => {
    if (Array.isArray(element)) return arrayLiteral(element as Json[]);
    const text = toText(element, undefined);
    return text === null ? 'NULL' : `"${text.replace(/["\\]/g, '\\$&')}"`;
  });
  return `{${texts.join()}}`;
}

/** A value as people would write it in the editor: numbers and booleans without quotes. */
export function fromText(text: string, type: ValueType): Json {
  if (type.category === 'B') return /^t/.test(text);
  return type.category === 'N' && String(Number(text)) === text ? Number(text) : text;
}

const EXAMPLES: Readonly<Record<string, string>> = {
  ...{ json: '{}', jsonb: '{}', jsonpath: '$', hstore: '', xml: '<example/>', bytea: '\\x00' },
  ...{ time: '12:00', timetz: '12:00+00', interval: '1 day', regconfig: 'simple' },
  ...{
    inet: '192.0.2.1',
    cidr: '192.0.2.0/24',
    macaddr: '00:00:5e:00:53:01',
    bit: '1',
    varbit: '1',
  },
  ...{ point: '(0,0)', circle: '<(0,0),1>', box: '(1,1),(0,0)', cube: '(0)' },
  ...{ geometry: 'POINT(0 0)', geography: 'POINT(0 0)' },
};

/** A valid value of the type, or of its element. Different ordinals differ where the type allows. */
export function makeUp({ elementName, category, labels }: ValueType, ordinal: number): string {
  if (Object.hasOwn(EXAMPLES, elementName)) return EXAMPLES[elementName] ?? '';
  if (elementName === 'uuid')
    return `00000000-0000-4000-8000-${`${ordinal + 1}`.padStart(12, '0')}`;
  switch (category) {
    case 'N':
      return `${ordinal + 1}`;
    case 'B':
      return ordinal % 2 ? 'f' : 't';
    case 'E':
      return labels[ordinal % labels.length] ?? '';
    case 'D':
      return new Date(Date.now() + ordinal * 86_400_000).toISOString().slice(0, 10);
    case 'R':
      return elementName.includes('multirange') ? '{(,)}' : '(,)';
    default:
      return ordinal === 0 ? 'example' : `example${ordinal + 1}`;
  }
}
