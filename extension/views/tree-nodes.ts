import type { TableAddress } from '../../server/model/diagram';
import {
  coveringIndex,
  type Column,
  type Entity,
  type Graph,
  type Index,
  type Relation,
  type Schema,
  type Table,
} from '../../server/model/schema';
import type { Problem, Span } from '../../server/model/source';
import { count } from '../../server/model/wording';
import { describeLibrary } from '../../server/orm/libraries';

/** A row of the tree. `key` is unique among its siblings, and survives edits. */
export interface TreeNode {
  readonly key: string;
  readonly label: string;
  readonly icon: string;
  readonly description?: string;
  readonly tooltip?: string;
  readonly span?: Span;
  readonly table?: TableAddress;
  readonly children?: () => TreeNode[];
}

export function rootNodes({ schemas, problems }: Graph): TreeNode[] {
  const [first] = schemas;
  const nodes = first && schemas.length === 1 ? tableNodes(first) : schemas.map(schemaNode);
  if (nodes.length === 0 || problems.length === 0) return nodes;
  return [...nodes, problemsNode(problems)];
}

function schemaNode(schema: Schema): TreeNode {
  return {
    key: schema.id,
    label: schema.name,
    icon: 'database',
    description: `${count(schema.tables.length, 'table')}, ${describeLibrary(schema.library)}`,
    tooltip: schema.root,
    children: () => tableNodes(schema),
  };
}

/** Entities, then the tables that have none: junctions, and all of a library without entities. */
function tableNodes(schema: Schema): TreeNode[] {
  const tables = new Map(schema.tables.map((table) => [table.id, table]));
  const entities = schema.entities.flatMap((entity) => {
    const table = tables.get(entity.table);
    return table ? tableNode(schema, table, entity) : [];
  });
  const others = schema.tables
    .filter((table) => table.entity === undefined)
    .map((table) => tableNode(schema, table, undefined));
  const byLabel = (left: TreeNode, right: TreeNode): number =>
    left.label.localeCompare(right.label);
  return [...entities.sort(byLabel), ...others.sort(byLabel)];
}

function tableNode(schema: Schema, table: Table, entity: Entity | undefined): TreeNode {
  const span = entity?.span ?? table.span;
  const name = entity && entity.name !== table.id ? table.id : undefined;
  return {
    key: entity ? `entity ${entity.name}` : `table ${table.id}`,
    label: entity?.name ?? table.id,
    icon: { table: 'table', junction: 'link', view: 'eye' }[table.kind],
    description: [name, table.kind !== 'table' && table.kind].filter(Boolean).join(', '),
    tooltip: entity?.doc,
    span,
    table: { schemaId: schema.id, table: table.id },
    children: () => [
      ...table.columns.map(columnNode),
      ...(entity?.relations ?? []).map((relation) => relationNode(schema, relation)),
      ...table.indexes.map((index) => indexNode(index, span)),
    ],
  };
}

function columnNode(column: Column): TreeNode {
  return {
    key: `column ${column.name}`,
    label: column.name,
    icon: column.primary ? 'key' : 'symbol-field',
    description: column.nullable ? `${column.sqlType}, nullable` : column.sqlType,
    span: column.span,
  };
}

function relationNode(schema: Schema, relation: Relation): TreeNode {
  const key = relation.link?.kind === 'foreign-key' ? relation.link.key : undefined;
  const holder = schema.tables.find(({ id }) => id === key?.table);
  const isUnindexed = key && holder && !coveringIndex(holder, key.columns);
  return {
    key: `relation ${relation.property}`,
    label: relation.property,
    icon: relation.owner ? 'arrow-right' : 'arrow-left',
    description: `${relation.kind} ${relation.target}${isUnindexed ? ', not indexed' : ''}`,
    tooltip: relation.doc,
    span: relation.span,
  };
}

function indexNode(index: Index, span: Span | undefined): TreeNode {
  const kind = index.unique ? 'unique' : 'index';
  return {
    key: `index ${index.name}`,
    label: index.columns.length > 0 ? `(${index.columns.join(', ')})` : index.name,
    icon: 'list-ordered',
    description: index.kind === 'primary-key' ? 'primary key' : `${kind} ${index.name}`,
    tooltip: index.where && `${index.name} where ${index.where}`,
    span,
  };
}

function problemsNode(problems: readonly Problem[]): TreeNode {
  return {
    key: 'problems',
    label: 'Problems and assumptions',
    icon: 'info',
    description: String(problems.length),
    children: () =>
      problems.map(({ message, span, kind }, position) => ({
        key: String(position),
        label: message,
        icon: kind === 'assumption' ? 'info' : 'warning',
        span,
      })),
  };
}
