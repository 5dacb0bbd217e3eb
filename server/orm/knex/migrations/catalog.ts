import { tableId } from '../../../model/schema';
import type { Node } from '../../../sql/parse';
import { findNodes, findRelations, nameParts, nodeAs, type NodeOf } from '../../../sql/tree';
import { TableChanges, type Locate } from './table-changes';
import { lastName, TableDraft, type ColumnDraft } from './table-draft';

type Relation = NodeOf<'RangeVar'> | undefined;

const CHANGES_TABLES = /\b(?:create|alter|drop)\s+(?:unique\s+)?(?:table|index|type|view)\b/i;

/** What a database would hold after the statements so far. */
export class Catalog {
  readonly tables = new Map<string, TableDraft>();
  /** By the type's name, without its schema. */
  readonly enums = new Map<string, string[]>();
  readonly domains = new Map<string, NodeOf<'TypeName'>>();

  /** Throws the reason where it cannot be applied. What changes no table, such as a GRANT, is passed over. */
  apply(statement: Node, locate: Locate): void {
    if ('CreateStmt' in statement) this.createTable(statement.CreateStmt, locate);
    else if ('AlterTableStmt' in statement) this.alterTable(statement.AlterTableStmt, locate);
    else if ('RenameStmt' in statement) this.rename(statement.RenameStmt);
    else if ('DropStmt' in statement) this.drop(statement.DropStmt);
    else if ('AlterEnumStmt' in statement) this.alterEnum(statement.AlterEnumStmt);
    else if ('IndexStmt' in statement) {
      const table = this.table(statement.IndexStmt.relation);
      new TableChanges(this, table, locate).addIndex(statement.IndexStmt);
    } else if ('CreateEnumStmt' in statement) {
      const { typeName, vals } = statement.CreateEnumStmt;
      this.enums.set(lastName(typeName), nameParts(vals));
    } else if ('CreateDomainStmt' in statement) {
      const { domainname, typeName = {} } = statement.CreateDomainStmt;
      this.domains.set(lastName(domainname), typeName);
    } else if ('ViewStmt' in statement) {
      const { view, query, aliases } = statement.ViewStmt;
      if (query) this.createView(view, { query, materialized: false }, aliases, locate);
    } else if ('CreateTableAsStmt' in statement) {
      const { into, query, objtype } = statement.CreateTableAsStmt;
      if (objtype === 'OBJECT_MATVIEW' && query)
        this.createView(into?.rel, { query, materialized: true }, into?.colNames, locate);
      else if (into?.rel?.relpersistence !== 't')
        throw new Error('only Postgres can tell the columns of a CREATE TABLE AS');
    } else if ('AlterObjectSchemaStmt' in statement) {
      const { relation, newschema } = statement.AlterObjectSchemaStmt;
      const table = this.tables.get(idOf(relation));
      if (table) this.move(table, newschema, table.name);
    } else if ('DoStmt' in statement) {
      const isChange = findNodes(statement, 'String').some(({ sval = '' }) =>
        CHANGES_TABLES.test(sval),
      );
      if (isChange) throw new Error('only Postgres can run a DO block');
    }
  }

  table(relation: Relation): TableDraft {
    const found = this.tables.get(idOf(relation));
    if (!found) throw new Error(`no earlier migration is known to create "${idOf(relation)}"`);
    return found;
  }

  dropColumn(table: TableDraft, column: ColumnDraft): void {
    table.dropColumn(column);
    for (const other of this.tables.values())
      other.foreignKeys = other.foreignKeys.filter((key) => !key.references.includes(column));
  }

  private add(relation: Relation, locate: Locate): TableDraft {
    const table = new TableDraft(relation?.schemaname, relation?.relname ?? '', locate());
    this.tables.set(idOf(relation), table);
    return table;
  }

  private createTable(statement: NodeOf<'CreateStmt'>, locate: Locate): void {
    const { relation, tableElts = [], inhRelations = [], partbound } = statement;
    // A partition is queried through its parent.
    if (partbound || relation?.relpersistence === 't') return;
    if (this.tables.has(idOf(relation))) {
      if (statement.if_not_exists) return;
      throw new Error(`"${idOf(relation)}" exists already`);
    }
    const changes = new TableChanges(this, this.add(relation, locate), locate);
    for (const parent of findRelations(inhRelations))
      changes.copyFrom(this.table(parent), 'columns');
    changes.define(tableElts);
  }

  private createView(
    relation: Relation,
    view: NonNullable<TableDraft['view']>,
    aliases: readonly Node[] | undefined,
    locate: Locate,
  ): void {
    const select = nodeAs(view.query, 'SelectStmt');
    const offered = findRelations(select?.fromClause).flatMap(
      (source) => this.tables.get(idOf(source))?.columns ?? [],
    );
    const selected = findTargets(select).flatMap(({ name, val }) => {
      const field = nodeAs(val, 'ColumnRef')?.fields?.at(-1);
      if (field && 'A_Star' in field) return offered;
      const source = offered.find((column) => column.name === nodeAs(field, 'String')?.sval);
      const implied = source?.name ?? lastName(nodeAs(val, 'FuncCall')?.funcname);
      return { name: name ?? implied, type: source?.type ?? {} };
    });
    const table = this.add(relation, locate);
    table.view = view;
    table.columns = selected.map(({ name, type }, position) => ({
      name: nameParts(aliases)[position] ?? name,
      type,
      nullable: true,
    }));
  }

  private alterTable(statement: NodeOf<'AlterTableStmt'>, locate: Locate): void {
    const { relation, cmds, objtype, missing_ok: isOptional } = statement;
    if (objtype !== 'OBJECT_TABLE' || (isOptional && !this.tables.has(idOf(relation)))) return;
    const changes = new TableChanges(this, this.table(relation), locate);
    for (const command of findNodes(cmds, 'AlterTableCmd')) changes.alter(command);
  }

  private alterEnum(statement: NodeOf<'AlterEnumStmt'>): void {
    const { typeName, oldVal, newVal = '', newValNeighbor, newValIsAfter } = statement;
    const values = this.enums.get(lastName(typeName));
    if (!values) throw new Error(`no earlier migration is known to create "${lastName(typeName)}"`);
    if (values.includes(newVal)) return;
    const neighbour = oldVal ?? newValNeighbor;
    const at = neighbour === undefined ? values.length : values.indexOf(neighbour);
    if (oldVal === undefined) values.splice(at + Number(newValIsAfter ?? false), 0, newVal);
    else values[at] = newVal;
  }

  private rename(statement: NodeOf<'RenameStmt'>): void {
    const { renameType, relation, subname, newname = '', object } = statement;
    if (statement.missing_ok && renameType !== 'OBJECT_INDEX' && !this.tables.has(idOf(relation)))
      return;
    switch (renameType) {
      case 'OBJECT_TABLE':
      case 'OBJECT_VIEW':
      case 'OBJECT_MATVIEW':
        return this.move(this.table(relation), relation?.schemaname, newname);
      case 'OBJECT_COLUMN':
        return this.table(relation).renameColumn(subname, newname);
      case 'OBJECT_TYPE':
        return this.renameEnum(lastName(nodeAs(object, 'List')?.items), newname);
      case 'OBJECT_INDEX':
      case 'OBJECT_TABCONSTRAINT': {
        const tables = subname ? [this.table(relation)] : [...this.tables.values()];
        for (const part of tables.flatMap((table) => table.parts()))
          if (part.name === (subname ?? relation?.relname)) part.name = newname;
      }
    }
  }

  private renameEnum(from: string, to: string): void {
    const values = this.enums.get(from);
    if (!values) return;
    this.enums.delete(from);
    this.enums.set(to, values);
    for (const { type } of [...this.tables.values()].flatMap(({ columns }) => columns)) {
      const name = nodeAs(type.names?.at(-1), 'String');
      if (name?.sval === from) name.sval = to;
    }
  }

  private move(table: TableDraft, schema: string | undefined, name: string): void {
    const id = tableId(table.schema, table.name);
    for (const { view } of this.tables.values()) {
      for (const source of findRelations(view?.query).filter((used) => idOf(used) === id)) {
        source.alias ??= { aliasname: table.name };
        Object.assign(source, { schemaname: schema, relname: name });
      }
    }
    this.tables.delete(id);
    this.tables.set(tableId(schema, name), Object.assign(table, { schema, name }));
  }

  private drop({ removeType, objects = [] }: NodeOf<'DropStmt'>): void {
    for (const object of objects) {
      const parts = nodeAs(object, 'List')?.items ?? nodeAs(object, 'TypeName')?.names ?? [object];
      const [name = '', schema] = nameParts(parts).reverse();
      if (removeType === 'OBJECT_TYPE') this.enums.delete(name);
      for (const [id, table] of this.tables) {
        if (removeType === 'OBJECT_INDEX') table.dropPart(name);
        const isDropped =
          removeType === 'OBJECT_SCHEMA'
            ? table.schema === name
            : /TABLE$|VIEW$/.test(removeType ?? '') && id === tableId(schema, name);
        if (isDropped) this.dropTable(id);
      }
    }
  }

  /** As with CASCADE, since the migration would fail otherwise. */
  private dropTable(id: string): void {
    const dropped = this.tables.get(id);
    this.tables.delete(id);
    for (const [otherId, other] of this.tables) {
      other.foreignKeys = other.foreignKeys.filter(({ target }) => target !== dropped);
      if (findRelations(other.view?.query).some((used) => idOf(used) === id))
        this.dropTable(otherId);
    }
  }
}

function idOf(relation: Relation): string {
  return tableId(relation?.schemaname, relation?.relname ?? '');
}

/** Of a UNION, the first branch names the columns. */
function findTargets(select: NodeOf<'SelectStmt'> | undefined): NodeOf<'ResTarget'>[] {
  if (select?.larg) return findTargets(select.larg);
  return (select?.targetList ?? []).flatMap((target) => nodeAs(target, 'ResTarget') ?? []);
}
