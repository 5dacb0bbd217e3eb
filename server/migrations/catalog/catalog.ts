import { tableId } from '../../model/schema';
import type { ParsedStatement } from '../../sql/parse';
import {
  constantText,
  findNodes,
  findRelations,
  nameParts,
  nodeAs,
  type NodeOf,
} from '../../sql/tree';
import { Definitions, objectName } from './definitions';
import { TableChanges, type Locate, type OtherTables } from './table-changes';
import { lastName, TableDraft, type ColumnDraft } from './table-draft';
import { expandStars, referencesTo, renameReferences, selectedColumns, targetsOf } from './views';

type Relation = NodeOf<'RangeVar'> | undefined;

/** What a database would hold after the statements so far. */
export class Catalog {
  readonly tables = new Map<string, TableDraft>();
  readonly definitions = new Definitions();
  /** False once a statement has changed a table or an enum that none made. */
  startsEmpty = true;
  private searchPath: readonly string[] = [];
  private readonly temporary = new Set<string | undefined>();

  /** A name without a schema is also looked for in `defaultSchema`, the one of the entities. */
  constructor(
    private readonly ownTables: RegExp,
    private readonly defaultSchema?: string,
  ) {}

  /** Throws the reason where it cannot be applied. What changes no schema, such as a GRANT, is passed over. */
  apply(statement: ParsedStatement, locate: Locate): void {
    const { tree } = statement;
    if ('CreateStmt' in tree) this.createTable(tree.CreateStmt, locate);
    else if ('AlterTableStmt' in tree) this.alterTable(tree.AlterTableStmt, locate);
    else if ('RenameStmt' in tree) this.rename(tree.RenameStmt, locate);
    else if ('DropStmt' in tree) this.drop(tree.DropStmt);
    else if ('VariableSetStmt' in tree) this.set(tree.VariableSetStmt);
    else if ('AlterEnumStmt' in tree) {
      if (!this.definitions.alterEnum(tree.AlterEnumStmt)) this.startsEmpty = false;
    } else if ('IndexStmt' in tree) {
      const { relation, idxname, if_not_exists: isOptional } = tree.IndexStmt;
      const isTaken = isOptional && this.tableOfIndex(relation?.schemaname, idxname);
      if (!isTaken) this.changesTo(relation, locate)?.addIndex(tree.IndexStmt);
    } else if ('ViewStmt' in tree) {
      const { view, query, aliases } = tree.ViewStmt;
      this.createFromQuery({ into: { rel: view, colNames: aliases }, query }, locate);
    } else if ('CreateTableAsStmt' in tree) {
      this.createFromQuery(tree.CreateTableAsStmt, locate);
    } else if ('AlterObjectSchemaStmt' in tree) {
      const { relation, newschema } = tree.AlterObjectSchemaStmt;
      const table = this.find(relation);
      if (table) this.move(table, newschema, table.name);
    } else {
      this.definitions.create(statement, locate);
    }
  }

  readonly find = (relation: Relation): TableDraft | undefined => {
    const { schemaname, relname = '' } = relation ?? {};
    for (const schema of this.schemasToSearch(schemaname)) {
      const table = this.tables.get(tableId(schema, relname));
      if (table) return table;
    }
    return undefined;
  };

  /** One that no migration made is taken to have been there before them. */
  table(relation: Relation, locate: Locate): TableDraft {
    const found = this.find(relation);
    if (found) return found;
    this.startsEmpty = false;
    return Object.assign(this.add(relation, locate), { isInherited: true });
  }

  /** A temporary table, or one in which the library keeps its books. */
  isAside(relation: Relation): boolean {
    const { schemaname, relname = '' } = relation ?? {};
    return (
      ((schemaname ?? 'pg_temp') === 'pg_temp' && this.temporary.has(relname)) ||
      (this.ownTables.test(relname) && !this.find(relation))
    );
  }

  tableOfIndex(schemaname: string | undefined, name: string | undefined): TableDraft | undefined {
    const schemas = this.schemasToSearch(schemaname);
    for (const table of this.tables.values()) {
      const hasIt = table.indexes.some((index) => index.name === name);
      if (hasIt && schemas.includes(table.schema ?? 'public')) return table;
    }
    return undefined;
  }

  private schemasToSearch(written: string | undefined): readonly string[] {
    if (written === undefined)
      return [...this.searchPath, 'public', this.defaultSchema ?? 'public'];
    // Raw SQL often leaves the entities' schema to the role's search path.
    return written === this.defaultSchema ? [written, 'public'] : [written];
  }

  private set({ name, args = [] }: NodeOf<'VariableSetStmt'>): void {
    if (name !== 'search_path') return;
    this.searchPath = args
      .flatMap((arg) => constantText(arg) ?? [])
      .filter((schema) => schema && schema !== '$user');
  }

  private changesTo(relation: Relation, locate: Locate): TableChanges | undefined {
    if (this.isAside(relation)) return undefined;
    return this.changesOf(this.table(relation, locate), locate);
  }

  private changesOf(table: TableDraft, locate: Locate): TableChanges {
    const others: OtherTables = {
      table: (relation) => this.table(relation, locate),
      dropColumn: (owner, column) => this.dropColumn(owner, column),
    };
    return new TableChanges(others, table, locate);
  }

  private add(relation: Relation, locate: Locate): TableDraft {
    const schema = relation?.schemaname ?? this.searchPath[0];
    const table = new TableDraft(schema, relation?.relname ?? '', locate());
    this.tables.set(table.id, table);
    return table;
  }

  /** Whether a CREATE makes something that stays. Throws where Postgres would. */
  private isNew(relation: Relation, isOptional: boolean | undefined): boolean {
    if (relation?.relpersistence === 't' || relation?.schemaname === 'pg_temp')
      return (this.temporary.add(relation.relname), false);
    this.temporary.delete(relation?.relname);
    const id = tableId(relation?.schemaname ?? this.searchPath[0], relation?.relname ?? '');
    const existing = this.tables.get(id);
    if (existing && !isOptional && !existing.doubt) throw new Error(`"${id}" exists already`);
    return !existing || !isOptional;
  }

  private createTable(statement: NodeOf<'CreateStmt'>, locate: Locate): void {
    const { relation, tableElts = [], inhRelations = [], partbound: bound, partspec } = statement;
    if (!this.isNew(relation, statement.if_not_exists)) return;
    const table = Object.assign(this.add(relation, locate), { partitionKey: partspec });
    const changes = this.changesOf(table, locate);
    for (const parent of findRelations(inhRelations).map((name) => this.table(name, locate))) {
      if (bound) table.partitionOf = { parent, bound };
      else changes.copyFrom(parent, 'columns');
    }
    if (!bound) changes.define(tableElts);
  }

  private createFromQuery(statement: NodeOf<'CreateTableAsStmt'>, locate: Locate): void {
    const { into, query, objtype = 'OBJECT_VIEW' } = statement;
    // A view is replaced, since OR REPLACE is the only way to name one again.
    const replaced = objtype === 'OBJECT_VIEW' && this.find(into?.rel)?.view;
    if (!query || !(replaced || this.isNew(into?.rel, statement.if_not_exists))) return;
    expandStars(query, this.find);
    const columns = selectedColumns(query, this.find);
    const table = this.add(into?.rel, locate);
    const names = nameParts(into?.colNames);
    table.columns = columns.map((column, at) => ({
      ...structuredClone(column),
      name: names[at] ?? column.name,
    }));
    if (objtype === 'OBJECT_TABLE') {
      if (columns.length && columns.every(({ type }) => type.names)) return;
      throw new Error('only Postgres can tell the columns of this CREATE TABLE AS');
    }
    // The view's SQL is kept without its heading, so it must give these names itself.
    targetsOf(query).forEach((target, at) => (target.name = names[at] ?? target.name));
    table.view = { query, materialized: objtype === 'OBJECT_MATVIEW' };
  }

  private alterTable(statement: NodeOf<'AlterTableStmt'>, locate: Locate): void {
    const { relation, cmds, objtype, missing_ok: isOptional } = statement;
    const table = this.find(relation);
    if (objtype !== 'OBJECT_TABLE' || table?.view || (isOptional && !table)) return;
    // ALTER TABLE also gives a sequence or an index another owner.
    const commands = findNodes(cmds, 'AlterTableCmd').filter(
      ({ subtype }) => subtype !== 'AT_ChangeOwner',
    );
    // Postgres does the drops first, in whatever order they are written.
    const rank = ({ subtype }: NodeOf<'AlterTableCmd'>): number =>
      Number(!/^AT_Drop(?:Column|Constraint)$/.test(subtype ?? ''));
    commands.sort((left, right) => rank(left) - rank(right));
    for (const command of commands) this.changesTo(relation, locate)?.alter(command);
  }

  private dropColumn(table: TableDraft, column: ColumnDraft): void {
    table.dropColumn(column);
    for (const other of this.tables.values()) {
      if (other.foreignKeys.some((key) => key.references.includes(column)))
        other.foreignKeys = other.foreignKeys.filter((key) => !key.references.includes(column));
      // A bare name may be another table's column, and then the view stays.
      const references =
        other.view && referencesTo(table, column.name, other.view.query, this.find);
      const isSure = ({ fields = [] }: NodeOf<'ColumnRef'>): boolean =>
        fields.length > 1 || findRelations(other.view?.query).length === 1;
      if (references?.some(isSure)) this.dropTable(other);
    }
  }

  private rename(statement: NodeOf<'RenameStmt'>, locate: Locate): void {
    const { renameType = 'OBJECT_TABLE', relation, subname = '', newname = '', object } = statement;
    const isIndex =
      renameType === 'OBJECT_INDEX' || (renameType === 'OBJECT_TABLE' && !this.find(relation));
    const indexed = isIndex
      ? this.tableOfIndex(relation?.schemaname, relation?.relname)
      : undefined;
    if (indexed) return renamePart(indexed, relation?.relname, newname);
    if (this.isAside(relation) || (statement.missing_ok && !this.find(relation))) return;
    switch (renameType) {
      case 'OBJECT_TABLE':
      case 'OBJECT_VIEW':
      case 'OBJECT_MATVIEW': {
        const table = this.table(relation, locate);
        return this.move(table, table.schema, newname);
      }
      case 'OBJECT_COLUMN':
        return this.renameColumn(this.table(relation, locate), subname, newname);
      case 'OBJECT_TABCONSTRAINT':
        return renamePart(this.table(relation, locate), subname, newname);
      case 'OBJECT_TYPE':
      case 'OBJECT_DOMAIN':
        this.renameType(objectName(object).at(-1), newname);
    }
    this.definitions.rename(renameType, object ?? { String: { sval: relation?.relname } }, newname);
  }

  private renameColumn(table: TableDraft, from: string, to: string): void {
    table.renameColumn(from, to);
    for (const { view } of this.tables.values())
      renameReferences(view?.query, referencesTo(table, from, view?.query, this.find), to);
  }

  private renameType(from: string | undefined, to: string): void {
    for (const { columns } of this.tables.values()) {
      for (const { type, default: value } of columns) {
        for (const { names } of [type, nodeAs(value, 'TypeCast')?.typeName ?? {}]) {
          const name = nodeAs(names?.at(-1), 'String');
          if (name && name.sval === from) name.sval = to;
        }
      }
    }
  }

  private move(table: TableDraft, schema: string | undefined, name: string): void {
    for (const { view } of this.tables.values()) {
      for (const source of findRelations(view?.query).filter((used) => this.find(used) === table)) {
        source.alias ??= { aliasname: table.name };
        Object.assign(source, { schemaname: schema, relname: name });
      }
    }
    this.tables.delete(table.id);
    this.tables.set(tableId(schema, name), Object.assign(table, { schema, name }));
  }

  private drop({ removeType = 'OBJECT_TABLE', objects = [], behavior }: NodeOf<'DropStmt'>): void {
    for (const object of objects) {
      const [relname, schemaname] = objectName(object).reverse();
      const table = /TABLE$|VIEW$/.test(removeType) && this.find({ schemaname, relname });
      if (table) this.dropTable(table);
      if (removeType === 'OBJECT_INDEX') this.tableOfIndex(schemaname, relname)?.dropPart(relname);
      this.definitions.drop(removeType, object);
      if (behavior !== 'DROP_CASCADE') continue;
      for (const other of this.tables.values()) {
        if (removeType === 'OBJECT_SCHEMA' && other.schema === relname) this.dropTable(other);
        if (removeType !== 'OBJECT_TYPE') continue;
        for (const column of other.columns.filter(({ type }) => lastName(type.names) === relname))
          this.dropColumn(other, column);
      }
    }
  }

  /** As with CASCADE, since the migration would fail otherwise. */
  private dropTable(dropped: TableDraft): void {
    const dependents = [...this.tables.values()].filter(
      ({ view, partitionOf }) =>
        partitionOf?.parent === dropped ||
        (view && findRelations(view.query).some((used) => this.find(used) === dropped)),
    );
    this.tables.delete(dropped.id);
    for (const other of this.tables.values())
      other.foreignKeys = other.foreignKeys.filter(({ target }) => target !== dropped);
    for (const dependent of dependents) if (dependent !== dropped) this.dropTable(dependent);
  }
}

function renamePart(table: TableDraft, from: string | undefined, to: string): void {
  for (const part of table.parts()) if (part.name === from) part.name = to;
}
