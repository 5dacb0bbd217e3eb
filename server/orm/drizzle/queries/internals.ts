/* What is read of Drizzle's objects beyond its documented functions. */
import { tableId } from '../../../model/schema';
import type { Drizzle, Internal } from '../library';

type Kind = 'Table' | 'View' | 'Subquery' | 'Column' | 'SQL' | 'One' | 'Relations';

export function isA({ orm }: Drizzle, real: Internal, kind: Kind): boolean {
  return orm.is(real, orm[kind]);
}

/** Whether it is an instance of any of the library's classes. */
export function isEntity({ orm }: Drizzle, real: object): boolean {
  return Object.getPrototypeOf(real)?.constructor?.[orm.entityKind] !== undefined;
}

/** What `source.name` may name, by key: the columns of a table, or the fields of a view or a subquery. */
export function fieldsOf(drizzle: Drizzle, source: Internal): Record<string, Internal> | undefined {
  const { orm } = drizzle;
  if (isA(drizzle, source, 'Table')) return orm.getTableColumns(source);
  if (isA(drizzle, source, 'View')) return source[orm.ViewBaseConfig].selectedFields;
  return isA(drizzle, source, 'Subquery') ? source._.selectedFields : undefined;
}

/** One of those as it was given. Plain reading throws for a subquery's field that has no name in SQL. */
export function fieldAt(fields: Record<string, Internal>, key: string): Internal {
  return Object.getOwnPropertyDescriptor(fields, key)?.value;
}

/** The name and schema of a table or a view, whatever its alias. */
export function relationNameOf(
  drizzle: Drizzle,
  source: Internal,
): { readonly name: string; readonly schema: string | null } | undefined {
  const { Table, ViewBaseConfig } = drizzle.orm;
  if (isA(drizzle, source, 'Table'))
    return { name: source[Table.Symbol.OriginalName], schema: source[Table.Symbol.Schema] ?? null };
  const view = isA(drizzle, source, 'View') ? source[ViewBaseConfig] : undefined;
  return view && { name: view.originalName, schema: view.schema ?? null };
}

export function idOf(drizzle: Drizzle, source: Internal): string | undefined {
  const named = relationNameOf(drizzle, source);
  return named && tableId(named.schema, named.name);
}

/** The relations that a `relations()` call declares, by property. */
export function relationsIn({ orm }: Drizzle, declared: Internal): Record<string, Internal> {
  return declared.config(orm.createTableRelationsHelpers(declared.table));
}
