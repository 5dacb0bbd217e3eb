import {
  coveringIndex,
  type JoinKey,
  type Relation,
  type RelationLink,
  type Schema,
} from '../../model/schema';
import { profileOf } from '../../orm/libraries';
import { quoteIdentifier } from '../../sql/quote';
import type { Referent } from '../resolve-reference';
import { blocks, bullets, code, inline, paragraphs, sourceLink, sqlBlock, text } from './markdown';
import { columnsOf, describeIndex, diagramLink, entityLink, unlessInMigration } from './parts';

export function relationHover({ schema, entity, table }: Referent, relation: Relation): string {
  const target = schema.entities.find(({ name }) => name === relation.target);
  const inverse = target?.relations.find(({ property }) => property === relation.inverse);
  const owningSide = relation.owner ? relation : inverse;
  const inverseSide =
    relation.inverse === undefined
      ? 'none'
      : sourceLink(`${relation.target}.${relation.inverse}`, inverse?.span);
  const owner = relation.owner ? 'this side' : inverseSide;
  const { link } = relation;

  return blocks([
    `**${text(`${entity.name}.${relation.property}`)}** · ${relation.kind} → ${entityLink(schema, relation.target)}`,
    ...paragraphs(relation.doc),
    cardinality(entity.name, relation, inverse),
    link && sqlBlock(joinSql(schema, relation, link)),
    bullets([
      `**Inverse side:** ${inverseSide}`,
      link
        ? `${storage(link, owningSide)}, owned by ${owner}`
        : `**Owner:** none. ${profileOf(schema.library.name)?.entityWords?.unownedRelation ?? ''}`,
      ...(link ? joinKeys(link).map((key) => indexing(schema, key)) : []),
      inline([
        link && `**On delete:** ${code(onDelete(link, owningSide))}`,
        `**Cascade:** ${relation.cascade.map(text).join(', ') || 'none'}`,
        `**Loading:** ${loading(relation)}`,
      ]),
    ]),
    diagramLink(schema, table),
  ]);
}

function cardinality(entity: string, relation: Relation, inverse: Relation | undefined): string {
  const [source, target] = [text(entity), text(relation.target)];
  const one = (isNullable: boolean): string => (isNullable ? 'at most one' : 'exactly one');
  const many = 'any number of';
  // Only the side that holds the key can be required to have a partner.
  const forward = relation.kind.endsWith('many') ? many : one(!relation.owner || relation.nullable);
  const backward = relation.kind.startsWith('many')
    ? many
    : one(relation.owner || (inverse?.nullable ?? true));
  const rows = (amount: string, name: string): string =>
    amount === many ? `${amount} ${name} rows` : `${amount} ${name}`;

  const has = `Each ${source} has ${rows(forward, target)}`;
  if (entity !== relation.target)
    return `${has}, and each ${target} has ${rows(backward, source)}.`;
  const role = code(relation.property);
  const is = forward === many ? 'is among the' : 'is the';
  return `${has} as its ${role}, and ${is} ${role} of ${rows(backward, source)}.`;
}

function storage(link: RelationLink, owningSide: Relation | undefined): string {
  if (link.kind === 'junction') return `**Junction table:** ${code(link.near.table)}`;
  const { table, columns, enforced } = link.key;
  const nullability = owningSide?.nullable === false ? 'not null' : 'nullable';
  const constraint = enforced ? '' : ', with no constraint in the database';
  return `**Foreign key:** ${columnsOf(table, columns)}, ${nullability}${constraint}`;
}

function indexing(schema: Schema, key: JoinKey): string {
  const table = schema.tables.find(({ id }) => id === key.table);
  const index = table && coveringIndex(table, key.columns);
  if (index) return `**Indexed:** by the ${describeIndex(index)}`;
  const columns = columnsOf(key.table, key.columns);
  if (key.enforced && /mysql|mariadb/.test(schema.dialect)) {
    return `**Indexed:** by the index that MySQL makes for the foreign key ${columns}`;
  }
  const handWritten = table?.indexes.some((index) => index.columns.length === 0);
  return `**Not indexed:** no index starts with ${columns}${handWritten ? ', unless a hand-written one does' : unlessInMigration(table)}`;
}

function onDelete(link: RelationLink, owningSide: Relation | undefined): string {
  return owningSide?.onDelete ?? (link.kind === 'junction' ? 'CASCADE' : 'NO ACTION');
}

function loading({ eager, lazy }: Relation): string {
  if (eager) return 'eager, with every find';
  return lazy ? 'lazy, by a query of its own when awaited' : 'only when asked for';
}

function joinKeys(link: RelationLink): JoinKey[] {
  return link.kind === 'junction' ? [link.near, link.far] : [link.key];
}

/** The join from the relation's own table to its target. */
function joinSql(schema: Schema, relation: Relation, link: RelationLink): string {
  const quote = /mysql|mariadb/.test(schema.dialect)
    ? (name: string): string => `\`${name.replaceAll('`', '``')}\``
    : quoteIdentifier;
  const nameOf = (id: string): string => {
    const table = schema.tables.find((table) => table.id === id);
    if (!table || table.name === id) return quote(id);
    return `${quote(table.schema ?? '')}.${quote(table.name)}`;
  };
  const join = (key: JoinKey, joined: 'holder' | 'referenced', from: string): string => {
    const sides = [
      { table: key.table, columns: key.columns },
      { table: key.referencedTable, columns: key.references },
    ] as const;
    const [added, present] = joined === 'holder' ? sides : [sides[1], sides[0]];
    const needsAlias = added.table === from;
    const name = needsAlias ? quote(relation.property) : nameOf(added.table);
    const conditions = added.columns.map(
      (column, position) =>
        `${name}.${quote(column)} = ${nameOf(present.table)}.${quote(present.columns[position] ?? '')}`,
    );
    const alias = needsAlias ? ` ${name}` : '';
    return `JOIN ${nameOf(added.table)}${alias}\n  ON ${conditions.join('\n  AND ')}`;
  };

  if (link.kind === 'junction') {
    const from = link.near.referencedTable;
    return `${join(link.near, 'holder', from)}\n${join(link.far, 'referenced', from)}`;
  }
  return relation.owner
    ? join(link.key, 'referenced', link.key.table)
    : join(link.key, 'holder', link.key.referencedTable);
}
