import type { Library } from './library';
import type { Problem, Span } from './source';

/** All that a workspace maps. A monorepo has one schema for each application, largest first. */
export interface Graph {
  readonly schemas: readonly Schema[];
  readonly problems: readonly Problem[];
  /** What was looked through, so that an empty workspace can say so. */
  readonly searched: { readonly roots: readonly string[]; readonly files: number };
}

export interface Schema {
  /** Stable across edits, and unique in the graph. */
  readonly id: string;
  /** For people: the package or folder name. */
  readonly name: string;
  readonly root: string;
  /** The kind of database, such as `postgres`, `mysql` or `sqlite`. */
  readonly dialect: string;
  readonly library: Library;
  readonly tables: readonly Table[];
  /** Empty for a library without entities. */
  readonly entities: readonly Entity[];
  /** The package to import the library's names from, which an alias or a framework changes. */
  readonly importPath?: string;
  /** Where the project keeps its migrations, if that was found. */
  readonly migrationsFolder?: string;
  /** What its migrations make besides tables, in the order in which they do. */
  readonly definitions?: readonly Definition[];
}

/** A part of the schema that a migration may make. */
export interface Migrated {
  /** Where a migration makes it. */
  readonly migration?: Span;
  /** No entity declares it. On a table that no entity maps, the parts are not marked again. */
  readonly onlyInMigration?: boolean;
}

export interface Definition {
  readonly kind: 'extension' | 'type' | 'sequence' | 'function';
  readonly name: string;
  readonly schema: string | null;
  /** The statement that makes it, with no closing semicolon. */
  readonly sql: string;
  /** Of a function. */
  readonly language?: string;
  /** The ids of the tables and views that it names, and so may need. */
  readonly uses: readonly string[];
  /** Whether Postgres needs those tables to make it, and not only to run it. */
  readonly followsTables: boolean;
  readonly migration?: Span;
}

export interface Table extends Migrated {
  /** See {@link tableId}. */
  readonly id: string;
  readonly name: string;
  readonly schema: string | null;
  readonly kind: 'table' | 'junction' | 'view';
  readonly columns: readonly Column[];
  readonly foreignKeys: readonly ForeignKey[];
  /** The primary key and unique constraints too, since Postgres backs them with indexes. */
  readonly indexes: readonly Index[];
  /** CHECK and EXCLUDE constraints. */
  readonly constraints: readonly TableConstraint[];
  readonly view?: { readonly sql: string; readonly materialized: boolean };
  /** The entity that maps it; for single-table inheritance, the parent. */
  readonly entity?: string;
  /** Its entity tells the library to leave the table alone. */
  readonly unmanaged?: boolean;
  readonly partitioning?: Partitioning;
  /** The place of a migration that could not be followed, and may have changed it. */
  readonly doubt?: Span;
  readonly span?: Span;
}

export interface Partitioning {
  /** What follows PARTITION BY: `RANGE ("createdAt")`. */
  readonly key: string;
  readonly partitions: readonly Partition[];
}

export interface Partition {
  readonly name: string;
  readonly schema: string | null;
  /** `DEFAULT`, or `FOR VALUES` and the rest. */
  readonly bound: string;
  /** On a server. Those that are parts of its parent's are among them. */
  readonly indexes?: readonly Index[];
  readonly partitioning?: Partitioning;
}

export interface Column extends Migrated {
  readonly name: string;
  /** The normalized type, without length or `[]`: `character varying`, `enum`. */
  readonly type: string;
  /** The type as DDL spells it: `character varying(20)[]`, `"public"."post_state_enum"`. */
  readonly sqlType: string;
  readonly nullable: boolean;
  readonly primary: boolean;
  readonly array: boolean;
  readonly length?: number;
  readonly enum?: { readonly name: string; readonly values: readonly string[] };
  /** An SQL expression. */
  readonly default?: string;
  readonly generated?: 'increment' | 'identity' | 'uuid';
  /** The expression of a generated column. */
  readonly computed?: string;
  /** The expression is worked out on reading, and not stored. From Postgres 18 on. */
  readonly virtual?: boolean;
  /** On a server, where it is not the database's. */
  readonly collation?: string;
  /** The property path that maps it, such as `address.city`. */
  readonly property?: string;
  readonly span?: Span;
}

/** The type of a column that a migration names or computes without giving it one. */
export const UNKNOWN_TYPE = 'unknown';

export interface ForeignKey extends Migrated {
  readonly name: string;
  readonly columns: readonly string[];
  /** The id of the referenced table. */
  readonly table: string;
  readonly references: readonly string[];
  readonly onDelete?: string;
  readonly onUpdate?: string;
}

export interface Index extends Migrated {
  readonly name: string;
  readonly kind: 'primary-key' | 'unique-constraint' | 'index';
  /** Empty for an index that the code names without describing it. */
  readonly columns: readonly string[];
  /** Each key as SQL, for a server's index that has an expression, a direction or an operator class. */
  readonly expressions?: readonly string[];
  readonly unique: boolean;
  readonly method?: string;
  readonly where?: string;
  /** The columns of its INCLUDE. */
  readonly included?: readonly string[];
  /** The entity only names it: it is written by hand in a migration. */
  readonly handWritten?: boolean;
}

export interface TableConstraint extends Migrated {
  readonly kind: 'check' | 'exclude';
  readonly name: string;
  readonly expression: string;
}

export interface Entity {
  /** Unique in its schema. */
  readonly name: string;
  /** The id of its table. */
  readonly table: string;
  /** The class name in the source. */
  readonly span: Span;
  /** The whole declaration. */
  readonly extent: Span;
  readonly declaredBy: 'class' | 'entity-schema';
  readonly doc?: string;
  /** The entity whose table it shares by single-table inheritance. */
  readonly parent?: string;
  /** Inherited and embedded ones too. */
  readonly fields: readonly Field[];
  readonly relations: readonly Relation[];
}

/** A property that maps a column. */
export interface Field {
  readonly property: string;
  readonly column: string;
  /** The property's name in the source, which may be in a base class. */
  readonly span: Span;
  readonly doc?: string;
  /** False where a query loads it only when asked to. */
  readonly selected: boolean;
  /** Whether the framework's JSON output shows it, where the framework decides that. */
  readonly exposure?: 'exposed' | 'hidden' | 'conditional';
}

export type RelationKind = 'one-to-one' | 'many-to-one' | 'one-to-many' | 'many-to-many';

export interface Relation {
  readonly property: string;
  readonly kind: RelationKind;
  /** The name of the entity at the other end. */
  readonly target: string;
  /** The target's property that points back. */
  readonly inverse?: string;
  /** Whether this side declares the foreign key or the junction table. */
  readonly owner: boolean;
  /** Missing where neither side owns the relation. */
  readonly link?: RelationLink;
  readonly nullable: boolean;
  readonly onDelete?: string;
  readonly cascade: readonly string[];
  readonly eager: boolean;
  readonly lazy: boolean;
  readonly span: Span;
  readonly doc?: string;
}

/** How the rows are tied together. Both sides of a relation describe the same columns. */
export type RelationLink =
  | { readonly kind: 'foreign-key'; readonly key: JoinKey }
  | {
      readonly kind: 'junction';
      /** From the junction table to this side's table. */
      readonly near: JoinKey;
      /** From the junction table to the target's table. */
      readonly far: JoinKey;
    };

/** `table.columns` hold values of `referencedTable.references`. Tables are given by id. */
export interface JoinKey {
  readonly table: string;
  readonly columns: readonly string[];
  readonly referencedTable: string;
  readonly references: readonly string[];
  /** False where the mapping asks for no constraint in the database. */
  readonly enforced: boolean;
}

/** `post` in the default schema, else `blog.post`. */
export function tableId(schema: string | null | undefined, name: string): string {
  return schema && schema !== 'public' ? `${schema}.${name}` : name;
}

/** The index that serves a look-up by all of `columns`: they lead it, in any order. */
export function coveringIndex(table: Table, columns: readonly string[]): Index | undefined {
  return table.indexes.find((index) => {
    const leading = index.columns.slice(0, columns.length);
    const isWholeUniqueKey = index.unique && leading.length > 0 && leading.length < columns.length;
    return (
      index.where === undefined &&
      (leading.length === columns.length || isWholeUniqueKey) &&
      leading.every((column) => columns.includes(column))
    );
  });
}
