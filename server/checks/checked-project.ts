import type { ts } from 'ts-morph';
import type { Replayed } from '../migrations/migration';
import type {
  CallFacts,
  DeclaredRelation,
  EntityFacts,
  FunctionFacts,
  QueryFacts,
  SentQuery,
  UnknownFacts,
} from '../model/facts';
import type { Entity, Schema, Table } from '../model/schema';
import type { SourceChange, Span } from '../model/source';
import { nodeAt, offsetOf } from '../workspace/syntax';
import type { Fix } from './fix';

export interface ProjectFacts {
  readonly schemas: readonly Schema[];
  readonly entities: readonly EntityFacts[];
  readonly functions: readonly FunctionFacts[];
  syntaxOf(file: string): ts.SourceFile | undefined;
  /** The source files whose text matches, without the tests. */
  filesMatching(pattern: RegExp): readonly string[];
  migrationsOf(schema: Schema): MigrationFacts | undefined;
}

export interface MigrationFacts {
  readonly replayed: Replayed;
  /** The tables as the entities alone have them. */
  readonly declared: readonly Table[];
  readonly synchronizes: boolean;
  /** Whether that migration is yet to be deployed. The first call asks git. */
  isNew(id: string): boolean;
}

/** What the rules that hold for any library need to know of one. */
export interface Idiom {
  /** How a query asks for any of many keys. */
  readonly anyOf: string;
  /** How it asks that several conditions hold. */
  readonly allOf?: string;
  writes(query: Pick<SentQuery, 'member' | 'calls'>): boolean;
  /** Whether a call locks the rows that it reads. */
  locks?(call: CallFacts): boolean;
  /** Whether a call has a relation loaded with its rows. */
  loads?(call: CallFacts, relation: string): boolean;
  /** A sentence on how to have a query's relations loaded apart, where it has a way. */
  loadApart?(query: QueryFacts): string | undefined;
  /** A sentence on how a query joins the transaction that a variable holds, where it is not sent through it. */
  joinTransaction?(handle: string): string;
  /** Passes a value that is pasted into a query's text as a parameter instead. */
  makeParameter?(value: UnknownFacts, query: QueryFacts, project: CheckedProject): Fix | undefined;
  /** Declares an index on the key that the property at `span` maps. */
  indexProperty?(span: Span, schema: Schema, project: CheckedProject): SourceChange | undefined;
}

/** All that a rule may look at: the applications of the libraries that list it. */
export class CheckedProject {
  /** With `onlyFile`, reports elsewhere will be dropped, so a rule may spare itself the work. */
  constructor(
    readonly apps: readonly CheckedApp[],
    private readonly facts: ProjectFacts,
    private readonly onlyFile?: string,
  ) {}

  *queries(): Generator<[QueryFacts, CheckedApp]> {
    for (const app of this.apps) {
      for (const query of app.functions.flatMap(({ queries }) => queries)) yield [query, app];
    }
  }

  /** Also what helpers send for their callers, but without its SQL. */
  *sent(): Generator<[SentQuery, CheckedApp]> {
    for (const app of this.apps) {
      for (const query of app.functions.flatMap(({ sent }) => sent)) yield [query, app];
    }
  }

  /** Once for each entity that declares or inherits it. */
  *declaredRelations(): Generator<[DeclaredRelation, EntityFacts, CheckedApp]> {
    for (const app of this.apps) {
      for (const entity of app.declarations) {
        for (const relation of entity.relations) {
          if (this.isChecked(relation.span)) yield [relation, entity, app];
        }
      }
    }
  }

  *entities(): Generator<[Entity, CheckedApp]> {
    for (const app of this.apps) for (const entity of app.schema.entities) yield [entity, app];
  }

  /** Whether the text of any source file matches. */
  mentions(pattern: RegExp): boolean {
    return this.facts.filesMatching(pattern).length > 0;
  }

  /** The checked files whose text matches. */
  sourcesMatching(pattern: RegExp): ts.SourceFile[] {
    return this.facts
      .filesMatching(pattern)
      .filter((file) => file === (this.onlyFile ?? file))
      .flatMap((file) => this.facts.syntaxOf(file) ?? []);
  }

  isChecked(span: Span): boolean {
    return this.onlyFile === undefined || span.file === this.onlyFile;
  }

  /** The outermost node that fills the span, else the innermost at its start. */
  nodeAt(span: Span): ts.Node | undefined {
    const source = this.facts.syntaxOf(span.file);
    if (!source) return undefined;
    const [start, end] = [offsetOf(source, span.start), offsetOf(source, span.end)];
    let node = nodeAt(source, start);
    while (node.parent?.parent && node.parent.getStart() === start && node.parent.end <= end) {
      node = node.parent;
    }
    return node;
  }
}

/** One application's schema and facts, indexed by name. */
export class CheckedApp {
  readonly declarations: readonly EntityFacts[];
  readonly functions: readonly FunctionFacts[];
  readonly migrations: MigrationFacts | undefined;
  private readonly declarationsByName: ReadonlyMap<string | undefined, EntityFacts>;
  private readonly entitiesByName: ReadonlyMap<string | undefined, Entity>;
  private readonly tablesById: ReadonlyMap<string | undefined, Table>;

  constructor(
    readonly schema: Schema,
    readonly idiom: Idiom,
    facts: ProjectFacts,
  ) {
    this.declarations = facts.entities.filter(({ schemaId }) => schemaId === schema.id);
    this.functions = facts.functions.filter(({ schemaId }) => schemaId === schema.id);
    this.migrations = facts.migrationsOf(schema);
    this.declarationsByName = new Map(this.declarations.map((entity) => [entity.name, entity]));
    this.entitiesByName = new Map(schema.entities.map((entity) => [entity.name, entity]));
    this.tablesById = new Map(schema.tables.map((table) => [table.id, table]));
  }

  /** How an entity is written. */
  declaration(name: string | undefined): EntityFacts | undefined {
    return this.declarationsByName.get(name);
  }

  /** What the library makes of an entity. */
  entity(name: string | undefined): Entity | undefined {
    return this.entitiesByName.get(name);
  }

  table(id: string | undefined): Table | undefined {
    return this.tablesById.get(id);
  }

  /** The entity at the other end, if all of it is known. */
  targetOf({ target }: DeclaredRelation): EntityFacts | undefined {
    const entity = target.kind === 'entity' ? this.declaration(target.name) : undefined;
    return entity?.fullyResolved ? entity : undefined;
  }
}
