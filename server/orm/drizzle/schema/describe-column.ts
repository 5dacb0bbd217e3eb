import { toJson } from '../../../adapter/queries/statement';
import { hasHoles } from '../../../evaluator/values/text';
import { UNKNOWN_TYPE, type Column } from '../../../model/schema';
import { quoteLiteral, quoteQualified } from '../../../sql/quote';
import { readType } from '../../../sql/type-names';
import type { Internal } from '../library';
import type { Writer } from './writer';

/** The column that drizzle-kit would create. */
export function describeColumn(writer: Writer, column: Internal): Column {
  const type = describeType(column);
  const computed = column.generated?.as;
  const isSerial = /^(?:small|big)?serial$/.test(column.getSQLType());
  return {
    name: writer.nameOf(column),
    ...type,
    nullable: !column.notNull,
    primary: column.primary,
    default: defaultOf(writer, column),
    generated: isSerial ? 'increment' : column.generatedIdentity ? 'identity' : undefined,
    computed: computed && writer.expression(typeof computed === 'function' ? computed() : computed),
  };
}

function describeType(
  column: Internal,
): Pick<Column, 'type' | 'sqlType' | 'array' | 'length' | 'enum'> {
  if (column.baseColumn) {
    const element = describeType(column.baseColumn);
    return { ...element, array: true, sqlType: element.sqlType.replace(/(?:\[\])?$/, '[]') };
  }
  if (column.enum) {
    const { enumName: name, enumValues, schema = 'public' } = column.enum;
    const sqlType = quoteQualified(schema, name);
    return { type: 'enum', sqlType, array: false, enum: { name, values: enumValues.map(String) } };
  }
  // A custom type is whatever text its `dataType()` gives.
  const written = String(column.getSQLType()).replace(' (', '(');
  if (written === UNKNOWN_TYPE || hasHoles(written))
    return { ...readType('text'), type: UNKNOWN_TYPE };
  return readType(written.replace(/^interval [^[]*/, 'interval'));
}

function defaultOf(writer: Writer, column: Internal): string | undefined {
  const value: unknown = column.default;
  if (value === undefined || writer.isSql(value)) return writer.expression(value);
  if (value === null) return 'NULL';
  if (hasHoles(JSON.stringify(toJson(value)))) return undefined;
  const isJson = column.dataType === 'json';
  if (!isJson && /^(?:number|boolean|bigint)$/.test(typeof value)) return String(value);
  const encoded: unknown = column.dataType === 'custom' ? value : column.mapToDriverValue(value);
  return quoteLiteral(typeof encoded === 'string' ? encoded : JSON.stringify(toJson(encoded)));
}
