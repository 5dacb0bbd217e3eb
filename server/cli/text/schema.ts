import { groupBy } from '../../model/group-by';
import type { Column, Entity, Graph, Index, Schema, Table } from '../../model/schema';
import { count } from '../../model/wording';
import { listDeclarations, describeLibrary } from '../../orm/libraries';
import { paint } from '../terminal';
import { columns, indent, paragraphs, place, shortPath, type Lines } from './layout';
import { problemsText } from './problems';

export function schemaText(graph: Graph): Lines {
  const apps = graph.schemas.length ? graph.schemas.map(appText) : [[nothingFoundText(graph)]];
  return paragraphs(...apps, problemsText(graph.problems));
}

export function nothingFoundText({ searched }: Graph): string {
  const roots = searched.roots.map(shortPath).join(', ');
  return (
    `Found no ${listDeclarations('disjunction')} in ` +
    `${count(searched.files, 'source file')} under ${roots === '.' ? 'the current folder' : roots}.`
  );
}

function appText(app: Schema): Lines {
  const entitiesByTable = groupBy(app.entities, ({ table }) => table);
  const summary = [count(app.tables.length, 'table'), app.dialect, describeLibrary(app.library)];
  return paragraphs(
    [`${paint('bold', app.name)}: ${summary.join(', ')}`],
    ...app.tables.map((table) => tableText(table, entitiesByTable.get(table.id) ?? [])),
  );
}

function tableText(table: Table, entities: readonly Entity[]): Lines {
  const origin = [
    table.kind === 'table' ? '' : table.kind,
    entities.length ? `entity ${entities.map(({ name }) => name).join(', ')}` : '',
    place(table.span),
  ];
  const members = [
    ...table.foreignKeys.map((key) => [
      paint('dim', 'foreign key'),
      `(${key.columns.join(', ')}) → ${key.table} (${key.references.join(', ')})` +
        (key.onDelete && key.onDelete !== 'NO ACTION' ? ` on delete ${key.onDelete}` : ''),
    ]),
    ...table.indexes.filter(({ kind }) => kind !== 'primary-key').map(indexRow),
    ...table.constraints.map(({ kind, expression }) => [paint('dim', kind), expression]),
    ...relationRows(entities),
  ];
  return [
    `${paint(['bold', 'cyan'], table.id)}  ${paint('dim', origin.filter(Boolean).join('  '))}`,
    ...indent([...columns(table.columns.map(columnRow)), ...columns(members)]),
  ];
}

function columnRow(column: Column): Lines {
  const traits = [
    column.primary && 'primary key',
    column.nullable && 'nullable',
    column.generated && `generated (${column.generated})`,
    column.default && !column.generated && `default ${column.default}`,
    column.computed && `as (${column.computed})${column.virtual ? ' virtual' : ''}`,
    column.enum && `one of ${column.enum.values.join(' | ')}`,
    column.onlyInMigration && `from ${place(column.migration)}`,
  ];
  const type = column.enum ? `enum${column.array ? '[]' : ''}` : column.sqlType;
  return [column.name, paint('green', type), traits.filter(Boolean).join(', ')];
}

function indexRow(index: Index): Lines {
  const parts = [
    index.method !== 'btree' && index.method,
    index.columns.length ? `(${index.columns.join(', ')})` : index.name,
    index.where && `where ${index.where}`,
    index.handWritten && 'written by hand',
    index.onlyInMigration && `from ${place(index.migration)}`,
  ];
  return [paint('dim', index.unique ? 'unique' : 'index'), parts.filter(Boolean).join(' ')];
}

/** The entities of one table inherit each other's relations, and each is shown once. */
function relationRows(entities: readonly Entity[]): Lines[] {
  const relations = entities.flatMap((entity) => entity.relations);
  return [...new Map(relations.map((relation) => [relation.property, relation])).values()].map(
    ({ kind, property, target, link }) => [
      paint('dim', kind),
      `${property} → ${target}${link?.kind === 'junction' ? ` through ${link.near.table}` : ''}`,
    ],
  );
}
