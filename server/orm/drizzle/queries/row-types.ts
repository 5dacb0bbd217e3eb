/* The types that Drizzle infers from a table, which tell what an unknown row holds. */
import {
  ANY,
  BOOLEAN,
  DATE,
  NULL,
  NUMBER,
  recordOf,
  STRING,
  unionOf,
  withOptional,
  type PackageType,
  type RecordType,
  type Type,
} from '../../../evaluator/types/type';
import { own } from '../../../evaluator/values/values';
import { DRIZZLE, type Drizzle, type Internal } from '../library';
import { fieldAt, fieldsOf, isA, isEntity } from './internals';

const DATA_TYPES: Readonly<Record<string, Type>> = {
  string: STRING,
  number: NUMBER,
  boolean: BOOLEAN,
  date: DATE,
  bigint: { kind: 'bigint' },
  array: { kind: 'list', of: ANY },
};

export function drizzleType(name: string): PackageType {
  return { kind: 'package', package: DRIZZLE, name, typeArguments: [] };
}

/** `typeof table`: its columns, and the rows that it gives and takes. */
export function tableType(drizzle: Drizzle, table: Internal): RecordType {
  const columns = fieldsOf(drizzle, table) ?? {};
  const type = recordOf(Object.keys(columns).map((key) => [key, drizzleType('PgColumn')]));
  const inferred = [
    ['$inferSelect', selectedType(drizzle, columns)],
    ['$inferInsert', insertedType(columns)],
  ] as const;
  return { ...type, fields: new Map([...(type.fields ?? []), ...inferred]) };
}

/** A row of a selection, whose fields may be nested. */
export function selectedType(drizzle: Drizzle, fields: Record<string, Internal>): RecordType {
  const typeOf = (key: string): Type => {
    const field = fieldAt(fields, key);
    if (isA(drizzle, field, 'Column')) return columnType(field);
    const isNested = typeof field === 'object' && field !== null && !isEntity(drizzle, field);
    const inner = isNested ? field : isA(drizzle, field, 'Table') && fieldsOf(drizzle, field);
    return inner ? selectedType(drizzle, inner) : ANY;
  };
  return recordOf(Object.keys(fields).map((key) => [key, typeOf(key)]));
}

function insertedType(columns: Record<string, Internal>): RecordType {
  const isGenerated = (column: Internal): boolean =>
    column.generated !== undefined || column.generatedIdentity?.type === 'always';
  return recordOf(
    Object.entries(columns)
      .filter(([, column]) => !isGenerated(column))
      .map(([key, column]) => [
        key,
        withOptional(columnType(column), !column.notNull || column.hasDefault),
      ]),
  );
}

function columnType({ dataType, enumValues, notNull }: Internal): Type {
  const type =
    dataType === 'string' && enumValues?.length
      ? unionOf(enumValues.map((value: string) => ({ kind: 'literal', value })))
      : (own(DATA_TYPES, dataType) ?? ANY);
  return notNull ? type : unionOf([type, NULL]);
}

/** Sees through `InferSelectModel<typeof table>` and its kin. */
export function inferredType({
  package: from,
  name,
  typeArguments,
}: PackageType): Type | undefined {
  const [table, mode] = typeArguments;
  if (from !== DRIZZLE || !/^Infer(?:Select|Insert)?Model$/.test(name)) return undefined;
  const inserts = name.includes('Insert') || (mode?.kind === 'literal' && mode.value === 'insert');
  const member = inserts ? '$inferInsert' : '$inferSelect';
  return (table?.kind === 'record' && table.fields?.get(member)) || ANY;
}
