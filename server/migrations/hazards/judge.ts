import type { ts } from 'ts-morph';
import type { ParsedStatement } from '../../sql/parse';
import { findNodes, findRelations, nodeAs, type NodeOf } from '../../sql/tree';
import type { Catalog } from '../catalog/catalog';
import { objectName } from '../catalog/definitions';
import { describeType } from '../catalog/describe-tables';
import { lastName, type TableDraft } from '../catalog/table-draft';
import type { Migration } from '../migration';
import { addedColumn, lossOf, type Added, type Dropped } from './dropped-columns';
import type { Danger, Hazard, Site } from './hazard';
import { RowWork } from './row-work';
import { blocks, dangersOf, rewriting, uniqueOn, type CommandContext } from './table-commands';

/** The commands whose locks let writers go on. */
const LETS_WRITERS_ON =
  /^AT_(?:ValidateConstraint|SetStatistics|(?:Set|Reset)(?:Rel)?Options|ClusterOn|AttachPartition)$/;

/** Finds the hazards of one migration. It sees each statement with the catalog as it is before that one. */
export class Judge {
  readonly rows = new RowWork();
  private readonly hazards: Hazard[] = [];
  private readonly dropped: Dropped[] = [];
  private readonly added: Added[] = [];
  private readonly changesBy = new Map<ts.Node, number>();
  private readonly locked = new Set<TableDraft>();
  /** How to leave the transaction, while there is one. */
  private transaction: string | undefined;

  constructor(
    private readonly migration: Migration,
    private readonly catalog: Catalog,
  ) {
    this.transaction = migration.transaction;
  }

  see({ tree, text }: ParsedStatement, site: Site): void {
    const commands = findNodes(nodeAs(tree, 'AlterTableStmt')?.cmds, 'AlterTableCmd');
    const { node } = site.sent;
    this.changesBy.set(node, (this.changesBy.get(node) ?? 0) + (commands.length || 1));
    if (isConcurrent(tree, commands)) return this.seeConcurrent(tree, site);

    if ('TransactionStmt' in tree) {
      const { kind = '' } = tree.TransactionStmt;
      if (/_(?:BEGIN|START)$/.test(kind))
        this.transaction ??= 'move it out from between BEGIN and COMMIT';
      if (/_(?:COMMIT|ROLLBACK)$/.test(kind)) this.transaction = void this.locked.clear();
    } else if ('AlterTableStmt' in tree) {
      const { relation, objtype, missing_ok: isOptional } = tree.AlterTableStmt;
      if (objtype !== 'OBJECT_TABLE' || (isOptional && !this.catalog.find(relation))) return;
      for (const command of commands.filter(({ subtype }) => subtype !== 'AT_ChangeOwner')) {
        const table = this.tableAt(relation, site);
        if (table) this.seeCommand(command, table, site);
      }
    } else if ('IndexStmt' in tree) {
      this.seeIndex(tree.IndexStmt, site);
    } else if ('DropStmt' in tree) {
      this.seeDrop(tree.DropStmt, site);
    } else if ('CreateTableAsStmt' in tree) {
      this.rows.add(text);
    } else if ('TruncateStmt' in tree) {
      for (const table of this.tablesIn(tree, site).filter(({ name }) => !this.rows.copies(name)))
        this.report(
          {
            kind: 'loses-data',
            message: `This deletes every row of "${table.id}".`,
            weight: 'mild',
          },
          table,
          site,
        );
      this.rows.add(text);
    } else if ('ClusterStmt' in tree || ('VacuumStmt' in tree && hasOption(tree, 'full'))) {
      for (const table of this.tablesIn(tree, site))
        this.report(blocks(rewriting(table, 'This')), table, site);
    } else if ('ReindexStmt' in tree) {
      const { relation } = tree.ReindexStmt;
      const table =
        this.catalog.tableOfIndex(relation?.schemaname, relation?.relname) ??
        this.catalog.find(relation);
      if (table) this.report(this.building(table, 'REINDEX'), table, site);
    }
  }

  /** Whether a dropped column comes back is known only at the end. */
  finish(): Hazard[] {
    const { dropped, added, changesBy, rows } = this;
    const isFilled = ({ table, definition }: Added): boolean =>
      rows.mends(table.name, definition.colname ?? '');
    for (const drop of dropped) {
      const loss = lossOf(drop, { dropped, added, changesBy, isFilled });
      if (loss)
        this.report(loss, drop.table, drop.site, drop.column.name, drop.column.origin?.migration);
    }
    return this.hazards;
  }

  private seeCommand(command: NodeOf<'AlterTableCmd'>, table: TableDraft, site: Site): void {
    const { catalog, rows } = this;
    const { subtype = '', name, def, missing_ok: isOptional } = command;
    const definition = nodeAs(def, 'ColumnDef');
    for (const danger of dangersOf(command, this.contextOf(table)))
      this.report(danger, table, site, definition?.colname ?? name);
    if (this.transaction && !LETS_WRITERS_ON.test(subtype)) this.locked.add(table);

    if (subtype === 'AT_AddColumn' && definition)
      this.added.push(addedColumn(table, definition, catalog, site));
    if (subtype !== 'AT_DropColumn' || (isOptional && !table.has(name) && !table.isInherited))
      return;
    const column = table.column(name);
    if (column.computed || column.origin?.migration === this.migration.id) return;
    const [type, hadParts] = [
      describeType(column.type, catalog),
      table.partsUsing(column).length > 0,
    ];
    this.dropped.push({
      table,
      column,
      type,
      hadParts,
      isCopied: rows.copies(table.name, name),
      site,
    });
  }

  private seeIndex(
    { relation, idxname, unique, indexParams, whereClause }: NodeOf<'IndexStmt'>,
    site: Site,
  ): void {
    const table = this.tableAt(relation, site);
    if (!table || this.catalog.tableOfIndex(relation?.schemaname, idxname)) return;
    if (table.partitionKey && (!relation?.inh || this.arePartitionsIndexed(table))) return;
    this.report(this.building(table, 'CREATE INDEX'), table, site);
    if (this.transaction) this.locked.add(table);
    const keys = unique && !whereClause ? findNodes(indexParams, 'IndexElem') : [];
    for (const danger of uniqueOn(
      keys.map(({ name }) => name),
      this.contextOf(table),
    ))
      this.report(danger, table, site);
  }

  /** The parent's index then only adopts theirs. */
  private arePartitionsIndexed(parent: TableDraft): boolean {
    return [...this.catalog.tables.values()]
      .filter(({ partitionOf }) => partitionOf?.parent === parent)
      .every((child) =>
        child.partitionKey
          ? this.arePartitionsIndexed(child)
          : child.indexes.some(({ origin }) => origin.migration === this.migration.id),
      );
  }

  private building({ id, partitionKey }: TableDraft, command: string): Danger {
    const remedy = partitionKey
      ? 'Build it CONCURRENTLY on each partition first'
      : `Use ${command} CONCURRENTLY`;
    const outside = this.transaction ? `, and ${this.transaction}` : '';
    return blocks(`Writes to "${id}" wait while this index is built. ${remedy}${outside}.`);
  }

  private seeConcurrent(tree: ParsedStatement['tree'], site: Site): void {
    const isOnParent = this.catalog.find(nodeAs(tree, 'IndexStmt')?.relation)?.partitionKey;
    const inTransaction = site.sent.isApart ? undefined : this.transaction;
    const fault = isOnParent
      ? 'on a partitioned table. Build the index on each partition, and then without it on the table'
      : !site.isAlone
        ? 'beside other statements or in a DO block. Send it by itself'
        : inTransaction && `inside a transaction. To run it, ${inTransaction}`;
    if (fault)
      this.report(
        { ...blocks(`Postgres refuses CONCURRENTLY ${fault}.`), weight: 'fatal' },
        undefined,
        site,
      );
  }

  private seeDrop({ removeType, objects = [], behavior }: NodeOf<'DropStmt'>, site: Site): void {
    const { catalog, rows } = this;
    for (const [relname, schemaname] of objects.map((object) => objectName(object).reverse())) {
      const cascadesTo =
        behavior === 'DROP_CASCADE' ? [...catalog.tables.values()].filter(({ view }) => !view) : [];
      const tables =
        removeType === 'OBJECT_TABLE'
          ? [catalog.find({ schemaname, relname }) ?? []].flat()
          : removeType === 'OBJECT_SCHEMA'
            ? cascadesTo.filter(({ schema }) => schema === relname)
            : [];
      for (const table of tables.filter(({ name }) => !rows.copies(name)))
        this.report(
          {
            kind: 'loses-data',
            message: `This drops "${table.id}" with all its rows.`,
            drops: { table: table.name },
          },
          table,
          site,
        );
      for (const table of removeType === 'OBJECT_TYPE' ? cascadesTo : []) {
        for (const { name } of table.columns.filter(({ type }) => lastName(type.names) === relname))
          this.report(
            {
              kind: 'loses-data',
              message: `CASCADE also drops the column "${name}" of "${table.id}", which has this type.`,
            },
            table,
            site,
          );
      }
    }
  }

  private contextOf(table: TableDraft): CommandContext {
    const { catalog, rows, migration } = this;
    return { catalog, table, rows, migration: migration.id, isLocked: this.locked.has(table) };
  }

  private tablesIn(tree: unknown, site: Site): TableDraft[] {
    return findRelations(tree).flatMap(
      (relation) => (this.catalog.find(relation) && this.tableAt(relation, site)) ?? [],
    );
  }

  /** A table that may have rows and writers: no view, and none that this migration has made. */
  private tableAt(relation: NodeOf<'RangeVar'> | undefined, site: Site): TableDraft | undefined {
    const { catalog, migration } = this;
    if (catalog.isAside(relation)) return undefined;
    const table = catalog.table(relation, () => ({ migration: migration.id, span: site.span() }));
    return table.view || this.isNew(table) ? undefined : table;
  }

  private isNew({ isInherited, origin }: TableDraft): boolean {
    return !isInherited && origin.migration === this.migration.id;
  }

  private report(
    danger: Danger,
    table: TableDraft | undefined,
    site: Site,
    column?: string,
    madeIn?: string,
  ): void {
    const span = site.span(column);
    if (!span || (table && this.isNew(table))) return;
    madeIn ??= table?.isInherited ? undefined : table?.origin.migration;
    this.hazards.push({ ...danger, span, migration: this.migration.id, madeIn });
  }
}

function isConcurrent(
  tree: ParsedStatement['tree'],
  commands: readonly NodeOf<'AlterTableCmd'>[],
): boolean {
  const statement =
    nodeAs(tree, 'IndexStmt') ??
    nodeAs(tree, 'DropStmt') ??
    nodeAs(commands[0]?.def, 'PartitionCmd');
  return statement?.concurrent ?? ('ReindexStmt' in tree && hasOption(tree, 'concurrently'));
}

function hasOption(tree: unknown, name: string): boolean {
  return findNodes(tree, 'DefElem').some(({ defname }) => defname === name);
}
