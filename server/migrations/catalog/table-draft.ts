import { tableId, type Column, type Index } from '../../model/schema';
import type { Span } from '../../model/source';
import type { Node } from '../../sql/parse';
import { LONGEST_NAME_BYTES } from '../../sql/stored-name';
import { findNodes, nameParts, nodeAs, type NodeOf } from '../../sql/tree';

/** Expressions stay parse trees, and keys hold the columns themselves, so that a rename reaches all of them. */
export interface ColumnDraft {
  name: string;
  type: NodeOf<'TypeName'>;
  nullable: boolean;
  default?: Node;
  computed?: Node;
  virtual?: boolean;
  generated?: Column['generated'];
  /** It was made without a default, so the rows that were there have no value. */
  startsNull?: boolean;
  readonly origin?: Origin;
}

/** Which migration made something, and where in its code. */
export interface Origin {
  readonly migration: string;
  readonly span: Span | undefined;
}

interface PartDraft {
  name: string;
  readonly origin: Origin;
}

export interface IndexDraft extends PartDraft {
  readonly kind: Index['kind'];
  readonly unique: boolean;
  readonly keys: readonly NodeOf<'IndexElem'>[];
  readonly included?: readonly NodeOf<'IndexElem'>[];
  readonly method?: string;
  readonly where?: Node;
}

/** A CHECK, or with the whole of its definition as the expression, an EXCLUDE. */
export interface CheckDraft extends PartDraft {
  readonly expression: Node;
  isValid: boolean;
}

export interface ForeignKeyDraft extends PartDraft {
  readonly columns: readonly ColumnDraft[];
  readonly target: TableDraft;
  readonly references: readonly ColumnDraft[];
  readonly definition: NodeOf<'Constraint'>;
}

/** A table or view as the migrations so far have left it. */
export class TableDraft {
  columns: ColumnDraft[] = [];
  indexes: IndexDraft[] = [];
  foreignKeys: ForeignKeyDraft[] = [];
  checks: CheckDraft[] = [];
  view: { readonly query: Node; readonly materialized: boolean } | undefined;
  partitionKey: NodeOf<'PartitionSpec'> | undefined;
  partitionOf:
    { readonly parent: TableDraft; readonly bound: NodeOf<'PartitionBoundSpec'> } | undefined;
  /** The migrations change it and do not make it, so it has more than they show. */
  isInherited = false;
  /** See `Table.doubt`. */
  doubt: Span | undefined;

  constructor(
    public schema: string | undefined,
    public name: string,
    readonly origin: Origin,
  ) {}

  get id(): string {
    return tableId(this.schema, this.name);
  }

  /** Where not all columns are known, one that is asked for is taken to exist, with no type. */
  column(name = ''): ColumnDraft {
    const found = this.columns.find((column) => column.name === name);
    if (found) return found;
    if (!this.isInherited && !this.doubt && !this.partitionOf)
      throw new Error(`"${this.name}" has no column "${name}"`);
    const assumed = { name, type: {}, nullable: true };
    this.columns.push(assumed);
    return assumed;
  }

  has(name: string | undefined): boolean {
    return this.columns.some((column) => column.name === name);
  }

  primaryKey(): ColumnDraft[] {
    const keys = this.indexes.find(({ kind }) => kind === 'primary-key')?.keys ?? [];
    return keys.map(({ name }) => this.column(name));
  }

  /** Its indexes and constraints. */
  parts(): { name: string }[] {
    return [...this.indexes, ...this.foreignKeys, ...this.checks];
  }

  dropPart(name: string | undefined): void {
    const stays = (part: { name: string }): boolean => part.name !== name;
    this.indexes = this.indexes.filter(stays);
    this.foreignKeys = this.foreignKeys.filter(stays);
    this.checks = this.checks.filter(stays);
  }

  /** What Postgres calls an index or constraint that was given no name: `post_title_key`. */
  defaultName(columns: readonly string[], suffix: string): string {
    for (let number = 0; ; number++) {
      const name = fittedName(this.name, columns.join('_'), `${suffix}${number || ''}`);
      if (!this.parts().some((part) => part.name === name)) return name;
    }
  }

  renameColumn(from: string | undefined, to: string): void {
    this.column(from).name = to;
    for (const key of keysIn(this.indexes, this.checks, this.partitionKey))
      if (key.name === from) key.name = to;
    for (const name of columnNamesIn([this.indexes, this.checks, this.columns]))
      if (name.sval === from) name.sval = to;
  }

  /** Whatever uses the column goes with it. */
  dropColumn(column: ColumnDraft): void {
    const gone = new Set<unknown>(this.partsUsing(column));
    const stays = (part: unknown): boolean => !gone.has(part);
    this.columns = this.columns.filter((other) => other !== column);
    this.foreignKeys = this.foreignKeys.filter(stays);
    this.checks = this.checks.filter(stays);
    this.indexes = this.indexes.filter(stays);
  }

  partsUsing(column: ColumnDraft): (IndexDraft | ForeignKeyDraft | CheckDraft)[] {
    const names = (tree: unknown): boolean =>
      columnNamesIn(tree).some(({ sval }) => sval === column.name);
    const isKey = ({ name }: { name?: string }): boolean => name === column.name;
    return [
      ...this.indexes.filter(
        (index) => keysIn([index]).some(isKey) || names([index.keys, index.where]),
      ),
      ...this.checks.filter((check) => keysIn([], [check]).some(isKey) || names(check.expression)),
      ...this.foreignKeys.filter(({ columns }) => columns.includes(column)),
    ];
  }
}

/** The keys, which name a column without an expression. */
function keysIn(
  indexes: readonly IndexDraft[],
  checks: readonly CheckDraft[] = [],
  partitionKey?: NodeOf<'PartitionSpec'>,
): { name?: string }[] {
  return [
    ...indexes.flatMap(({ keys, included = [] }) => [...keys, ...included]),
    ...checks.flatMap(({ expression }) => findNodes(expression, 'IndexElem')),
    ...findNodes(partitionKey, 'PartitionElem'),
  ];
}

/** Postgres shortens the longer of the two parts until the name fits. */
function fittedName(table: string, columns: string, suffix: string): string {
  const room = LONGEST_NAME_BYTES - suffix.length - (columns ? 2 : 1);
  let [first, second] = [table.length, columns.length];
  while (first + second > room) {
    if (first > second) first--;
    else second--;
  }
  return [table.slice(0, first), columns.slice(0, second), suffix].filter(Boolean).join('_');
}

/** The nodes that name a column in an expression. */
export function columnNamesIn(tree: unknown): NodeOf<'String'>[] {
  return findNodes(tree, 'ColumnRef').flatMap(
    ({ fields }) => nodeAs(fields?.at(-1), 'String') ?? [],
  );
}

/** The last part of a dotted name. */
export function lastName(parts: readonly Node[] | undefined): string {
  return nameParts(parts).at(-1) ?? '';
}

/** What Postgres calls an expression that was given no name. */
export function impliedName(expression: Node | undefined): string | undefined {
  const cast = nodeAs(expression, 'TypeCast');
  if (cast) return impliedName(cast.arg);
  if (nodeAs(expression, 'CoalesceExpr')) return 'coalesce';
  const parts = nodeAs(expression, 'ColumnRef')?.fields ?? nodeAs(expression, 'FuncCall')?.funcname;
  return lastName(parts) || undefined;
}
