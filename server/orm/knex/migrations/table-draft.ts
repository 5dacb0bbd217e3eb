import type { Column, Index } from '../../../model/schema';
import type { Span } from '../../../model/source';
import type { Node } from '../../../sql/parse';
import { findNodes, nameParts, nodeAs, type NodeOf } from '../../../sql/tree';

/** Expressions stay parse trees, and keys hold the columns themselves, so that a rename reaches all of them. */
export interface ColumnDraft {
  name: string;
  type: NodeOf<'TypeName'>;
  nullable: boolean;
  default?: Node;
  computed?: Node;
  virtual?: boolean;
  generated?: Column['generated'];
  readonly span?: Span;
}

export interface IndexDraft {
  name: string;
  readonly kind: Index['kind'];
  readonly unique: boolean;
  readonly keys: readonly NodeOf<'IndexElem'>[];
  readonly method?: string;
  readonly where?: Node;
}

export interface ForeignKeyDraft {
  name: string;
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
  checks: { name: string; readonly expression: Node }[] = [];
  view: { readonly query: Node; readonly materialized: boolean } | undefined;

  constructor(
    public schema: string | undefined,
    public name: string,
    readonly span?: Span,
  ) {}

  column(name: string | undefined): ColumnDraft {
    const found = this.columns.find((column) => column.name === name);
    if (!found) throw new Error(`"${this.name}" has no column "${name}"`);
    return found;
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
    const stem = [this.name, ...columns].join('_').slice(0, 62 - suffix.length);
    for (let number = 0; ; number++) {
      const name = `${stem}_${suffix}${number || ''}`;
      if (!this.parts().some((part) => part.name === name)) return name;
    }
  }

  renameColumn(from: string | undefined, to: string): void {
    this.column(from).name = to;
    for (const key of this.indexes.flatMap(({ keys }) => keys))
      if (key.name === from) key.name = to;
    for (const name of columnNamesIn([this.indexes, this.checks, this.columns]))
      if (name.sval === from) name.sval = to;
  }

  /** Whatever uses the column goes with it. */
  dropColumn(column: ColumnDraft): void {
    const isFree = (tree: unknown): boolean =>
      columnNamesIn(tree).every(({ sval }) => sval !== column.name);
    this.columns = this.columns.filter((other) => other !== column);
    this.foreignKeys = this.foreignKeys.filter(({ columns }) => !columns.includes(column));
    this.checks = this.checks.filter(isFree);
    this.indexes = this.indexes.filter(
      (index) => isFree(index) && index.keys.every(({ name }) => name !== column.name),
    );
  }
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
