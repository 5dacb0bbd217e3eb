import type { JoinKey, Relation, Table } from '../../../model/schema';
import type { Internal } from '../library';
import { idOf, isA } from '../queries/internals';
import type { Writer } from './writer';

/** Each table's real relations, by property. */
export type RealRelations = ReadonlyMap<string, Readonly<Record<string, Internal>>>;

/** What a relation means for the tables. Missing where its target is not one of them. */
export function describeRelation(
  writer: Writer,
  tables: ReadonlyMap<string | undefined, Table>,
  all: RealRelations,
  real: Internal,
): Omit<Relation, 'property' | 'span'> | undefined {
  const { drizzle } = writer;
  const [source, target] = [real.sourceTable, real.referencedTable].map((table) =>
    tables.get(idOf(drizzle, table)),
  );
  if (!source || !target?.entity) return undefined;
  const isOne = (relation: Internal): boolean => isA(drizzle, relation, 'One');
  const namesOf = (columns: Internal[]): string[] => columns.map((each) => writer.nameOf(each));

  const candidates = Object.entries(all.get(target.id) ?? {}).filter(
    ([, other]) => other !== real && pointsBack(real, other),
  );
  const [inverse, other] = (candidates.length === 1 && candidates[0]) || [];
  const [near, far] = real.config?.fields
    ? [real.config.fields, real.config.references]
    : [other?.config?.references, other?.config?.fields];
  const own = near && far && keyOf(source, namesOf(near), target, namesOf(far));
  const theirs = own && keyOf(target, own.references, source, own.columns);
  // A `one()` may name its fields from either side, so the foreign key decides where there is one.
  const owner =
    own !== undefined &&
    isOne(real) &&
    (own.enforced || (!theirs.enforced && real.config?.fields !== undefined));
  const key: JoinKey | undefined = owner ? own : theirs;
  const isToOne = other ? isOne(other) : isUnique(source, own?.columns);
  const foreignKey = key && foreignKeyOf(owner ? source : target, key);
  return {
    kind: !isOne(real) ? 'one-to-many' : isToOne || !owner ? 'one-to-one' : 'many-to-one',
    target: target.entity,
    inverse,
    owner,
    link: key && { kind: 'foreign-key', key },
    nullable: !owner || !real.isNullable,
    onDelete: foreignKey?.onDelete,
    cascade: [],
    eager: false,
    lazy: false,
  };
}

/** As Drizzle pairs them: by `relationName`, else by the table alone. */
function pointsBack(relation: Internal, other: Internal): boolean {
  return relation.relationName
    ? other.relationName === relation.relationName
    : other.referencedTable === relation.sourceTable;
}

function keyOf(
  table: Table,
  columns: readonly string[],
  referenced: Table,
  references: readonly string[],
): JoinKey {
  const key = { table: table.id, columns, referencedTable: referenced.id, references };
  return { ...key, enforced: foreignKeyOf(table, key) !== undefined };
}

function foreignKeyOf(
  { foreignKeys }: Table,
  { columns, referencedTable }: Omit<JoinKey, 'enforced'>,
): Table['foreignKeys'][number] | undefined {
  return foreignKeys.find(
    (key) => key.table === referencedTable && isSameSet(key.columns, columns),
  );
}

function isUnique({ indexes }: Table, columns: readonly string[] = []): boolean {
  return indexes.some((index) => index.unique && !index.where && isSameSet(index.columns, columns));
}

function isSameSet(left: readonly string[], right: readonly string[]): boolean {
  return left.length === right.length && left.every((name) => right.includes(name));
}
