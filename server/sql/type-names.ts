import type { Column } from '../model/schema';

/** The parser's names for types, where the catalog of a server has others. */
export const TYPE_NAMES: Readonly<Record<string, string>> = {
  int2: 'smallint',
  int4: 'integer',
  int8: 'bigint',
  smallserial: 'smallint',
  serial: 'integer',
  serial2: 'smallint',
  serial4: 'integer',
  serial8: 'bigint',
  bigserial: 'bigint',
  float4: 'real',
  float8: 'double precision',
  bool: 'boolean',
  varchar: 'character varying',
  bpchar: 'character',
  varbit: 'bit varying',
  time: 'time without time zone',
  timetz: 'time with time zone',
  timestamp: 'timestamp without time zone',
  timestamptz: 'timestamp with time zone',
};

/** Spellings that the parser itself replaces. */
const ALIASES: Readonly<Record<string, string>> = {
  int: 'integer',
  decimal: 'numeric',
  float: 'double precision',
  char: 'character',
};

/** A type as DDL spells it, such as `varchar(20)[]`, in the terms of a server's catalog. */
export function readType(written: string): Pick<Column, 'type' | 'sqlType' | 'array' | 'length'> {
  const array = written.endsWith('[]');
  const [modifier = ''] = /\([^)]*\)/.exec(written) ?? [];
  const bare = written.replace(modifier, '').replaceAll('[]', '').trim();
  const name = bare.includes('"') ? bare : bare.toLowerCase();
  const names = Object.hasOwn(ALIASES, name) ? ALIASES : TYPE_NAMES;
  const type = (Object.hasOwn(names, name) && names[name]) || name;
  return {
    type,
    sqlType: type.replace(/(?= with(?:out)? time zone$)|$/, () => modifier) + (array ? '[]' : ''),
    array,
    length: (type.startsWith('character') && Number(modifier.slice(1, -1))) || undefined,
  };
}
