import type { Column, Table } from '../model/schema';

/** Types that only other databases have, by the nearest of Postgres's. */
const NEAREST: readonly [RegExp, string][] = [
  [/^(?:tinyint|year)$/, 'smallint'],
  [/^mediumint$/, 'integer'],
  [/^unsigned big int$/, 'bigint'],
  [/^(?:number|fixed|smallmoney)$/, 'numeric'],
  [/^double$/, 'double precision'],
  [/^(?:(?:small)?datetime2?|seconddate)$/, 'timestamp without time zone'],
  [/^datetimeoffset$/, 'timestamp with time zone'],
  [/^(?:(?:tiny|medium|long|n)text|n?clob|n?varchar2|nvarchar|set)$/, 'text'],
  [/^(?:(?:tiny|medium|long)?blob|(?:var)?binary|image|raw)$/, 'bytea'],
  [/^uniqueidentifier$/, 'uuid'],
];

/** A table of a MySQL, SQLite or other project, as Postgres can build it. */
export function withPostgresTypes(table: Table): Table {
  return { ...table, columns: table.columns.map(withPostgresType) };
}

function withPostgresType(column: Column): Column {
  const isFlag = column.type === 'tinyint' && /^(?:true|false)$/.test(column.default ?? '');
  const type = isFlag ? 'boolean' : NEAREST.find(([pattern]) => pattern.test(column.type))?.[1];
  return type ? { ...column, type, sqlType: type, length: undefined } : column;
}
