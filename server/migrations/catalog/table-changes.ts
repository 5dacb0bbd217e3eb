import type { Node } from '../../sql/parse';
import { findNodes, nameParts, nodeAs, type NodeOf } from '../../sql/tree';
import {
  columnNamesIn,
  impliedName,
  lastName,
  type ColumnDraft,
  type Origin,
  type TableDraft,
} from './table-draft';

/** Where the code names a column, or without one, the statement's subject. */
export type Locate = (column?: string) => Origin;

/** What a change needs of the catalog. */
export interface OtherTables {
  table(relation: NodeOf<'RangeVar'> | undefined): TableDraft;
  dropColumn(table: TableDraft, column: ColumnDraft): void;
}

/** What the parts of a CREATE TABLE or ALTER TABLE do. */
export class TableChanges {
  constructor(
    private readonly catalog: OtherTables,
    private readonly table: TableDraft,
    private readonly locate: Locate,
  ) {}

  /** A constraint may name a later column, and a foreign key the table's own primary key. */
  define(elements: readonly Node[]): void {
    const constraints = elements.flatMap((element): [NodeOf<'Constraint'>, ColumnDraft?][] => {
      const like = nodeAs(element, 'TableLikeClause');
      if (like) this.copyFrom(this.catalog.table(like.relation), like.options ? 'all' : 'columns');
      const definition = nodeAs(element, 'ColumnDef');
      const column = definition && this.addColumn(definition);
      return (definition ? (definition.constraints ?? []) : [element]).flatMap((node) => {
        const constraint = nodeAs(node, 'Constraint');
        return constraint ? [[constraint, column]] : [];
      });
    });
    const rank = ([{ contype }]: (typeof constraints)[number]): number =>
      Number(contype === 'CONSTR_FOREIGN');
    for (const [constraint, column] of constraints.sort((left, right) => rank(left) - rank(right)))
      this.addConstraint(constraint, column);
  }

  copyFrom(source: TableDraft, what: 'all' | 'columns'): void {
    const { table } = this;
    const origin = this.locate();
    table.columns.push(...structuredClone(source.columns).map((column) => ({ ...column, origin })));
    if (what === 'columns') return;
    table.checks.push(...structuredClone(source.checks));
    for (const index of structuredClone(source.indexes)) {
      const columns = index.kind === 'primary-key' ? [] : index.keys.map(keyName);
      table.indexes.push({
        ...index,
        origin,
        name: table.defaultName(columns, SUFFIXES[index.kind]),
      });
    }
  }

  alter({ subtype, name, def, missing_ok: isOptional }: NodeOf<'AlterTableCmd'>): void {
    const { table } = this;
    const definition = nodeAs(def, 'ColumnDef');
    switch (subtype) {
      case 'AT_AddColumn':
      case 'AT_AddConstraint':
        if (def && !(isOptional && table.has(definition?.colname))) this.define([def]);
        return;
      case 'AT_DropColumn':
        if (table.has(name) || !isOptional) this.catalog.dropColumn(table, table.column(name));
        return;
      case 'AT_DropConstraint':
        return table.dropPart(name);
      case 'AT_AlterColumnType':
        table.column(name).type = definition?.typeName ?? {};
        return;
      case 'AT_ColumnDefault':
        Object.assign(table.column(name), { default: def, generated: undefined });
        return;
      case 'AT_SetNotNull':
      case 'AT_DropNotNull':
        table.column(name).nullable = subtype === 'AT_DropNotNull';
        return;
      case 'AT_AddIdentity':
        table.column(name).generated = 'identity';
        return;
      case 'AT_DropIdentity':
      case 'AT_DropExpression':
        Object.assign(table.column(name), { generated: undefined, computed: undefined });
        return;
      case 'AT_ValidateConstraint':
        for (const check of table.checks) check.isValid ||= check.name === name;
        return;
      case 'AT_AttachPartition': {
        const { name: partition, bound = {} } = nodeAs(def, 'PartitionCmd') ?? {};
        this.catalog.table(partition).partitionOf = { parent: table, bound };
        return;
      }
      case 'AT_DetachPartition': {
        const partition = this.catalog.table(nodeAs(def, 'PartitionCmd')?.name);
        Object.assign(partition, { partitionOf: undefined, columns: [] });
        return new TableChanges(this.catalog, partition, this.locate).copyFrom(table, 'columns');
      }
    }
  }

  addIndex(statement: NodeOf<'IndexStmt'>): void {
    const { table } = this;
    const keys = findNodes(statement.indexParams, 'IndexElem');
    const included = findNodes(statement.indexIncludingParams, 'IndexElem');
    for (const { name } of keys) if (name && !table.view) table.column(name);
    const name = statement.idxname ?? table.defaultName([...keys, ...included].map(keyName), 'idx');
    if (table.indexes.some((part) => part.name === name)) return;
    const { unique = false, accessMethod: method, whereClause: where } = statement;
    const origin = this.locate();
    table.indexes.push({ name, kind: 'index', unique, keys, included, method, where, origin });
  }

  private addColumn({ colname: name = '', typeName = {} }: NodeOf<'ColumnDef'>): ColumnDraft {
    if (this.table.has(name)) throw new Error(`"${this.table.name}" already has "${name}"`);
    const isSerial = /^(?:small|big)?serial\d?$/.test(lastName(typeName.names));
    const column: ColumnDraft = {
      name,
      type: typeName,
      nullable: !isSerial,
      generated: isSerial ? 'increment' : undefined,
      startsNull: !isSerial,
      origin: this.locate(name),
    };
    this.table.columns.push(column);
    return column;
  }

  private addConstraint(constraint: NodeOf<'Constraint'>, column: ColumnDraft | undefined): void {
    const { table } = this;
    const { contype, conname, raw_expr: expression } = constraint;
    if (contype === 'CONSTR_PRIMARY') return this.addKey('primary-key', constraint, column);
    if (contype === 'CONSTR_UNIQUE') return this.addKey('unique-constraint', constraint, column);
    if (contype === 'CONSTR_FOREIGN') return this.addForeignKey(constraint, column);
    if (contype === 'CONSTR_CHECK' && expression) {
      const names = [...new Set(columnNamesIn(expression).map(({ sval = '' }) => sval))];
      const name = conname ?? table.defaultName(names.length === 1 ? names : [], 'check');
      const isValid = !constraint.skip_validation;
      table.checks.push({ name, expression, isValid, origin: this.locate(column?.name) });
    }
    if (contype === 'CONSTR_EXCLUSION') {
      const keys = findNodes(constraint.exclusions, 'IndexElem').map(keyName);
      table.checks.push({
        name: conname ?? table.defaultName(keys, 'excl'),
        expression: { Constraint: { ...constraint, conname: undefined } },
        isValid: true,
        origin: this.locate(),
      });
    }
    if (!column) return;
    if (contype === 'CONSTR_NOTNULL' || contype === 'CONSTR_IDENTITY') column.nullable = false;
    if (contype === 'CONSTR_IDENTITY') column.generated = 'identity';
    if (/_(?:DEFAULT|IDENTITY|GENERATED)$/.test(contype ?? '')) column.startsNull = false;
    if (contype === 'CONSTR_DEFAULT') column.default = expression;
    if (contype === 'CONSTR_GENERATED') column.computed = expression;
    if (constraint.generated_kind === 'v') column.virtual = true;
  }

  private addKey(
    kind: 'primary-key' | 'unique-constraint',
    { conname, keys, indexname }: NodeOf<'Constraint'>,
    column: ColumnDraft | undefined,
  ): void {
    const { table } = this;
    const isPrimary = kind === 'primary-key';
    const adopted = table.indexes.find(({ name }) => name === indexname);
    const names = column ? [column.name] : (adopted?.keys.map(keyName) ?? nameParts(keys));
    for (const key of names.map((name) => table.column(name))) key.nullable &&= !isPrimary;
    table.dropPart(indexname);
    const name = conname ?? indexname ?? table.defaultName(isPrimary ? [] : names, SUFFIXES[kind]);
    table.indexes.push({
      name,
      kind,
      unique: true,
      keys: names.map((key) => ({ name: key })),
      origin: this.locate(column?.name),
    });
  }

  private addForeignKey(definition: NodeOf<'Constraint'>, column: ColumnDraft | undefined): void {
    const { table } = this;
    const target = this.catalog.table(definition.pktable);
    const names = column ? [column.name] : nameParts(definition.fk_attrs);
    const references = nameParts(definition.pk_attrs).map((name) => target.column(name));
    table.foreignKeys.push({
      name: definition.conname ?? table.defaultName(names, 'fkey'),
      columns: names.map((name) => table.column(name)),
      target,
      references: references.length ? references : target.primaryKey(),
      definition,
      origin: this.locate(column?.name),
    });
  }
}

const SUFFIXES = { 'primary-key': 'pkey', 'unique-constraint': 'key', index: 'idx' } as const;

function keyName({ name, expr }: NodeOf<'IndexElem'>): string {
  return name ?? impliedName(expr) ?? 'expr';
}
