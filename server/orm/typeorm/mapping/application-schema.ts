import { chunk, union, uniqBy } from 'es-toolkit';
import type { EntityFacts } from '../../../model/facts';
import type { Entity, Table } from '../../../model/schema';
import type { Problem } from '../../../model/source';
import { messageOf } from '../../../model/wording';
import type { Memos } from '../../../workspace/memos';
import { isSameList } from '../../same-list';
import { fingerprintOf, type Application } from '../applications';
import { createDataSource, type Internal, type Typeorm } from '../library';
import { buildMetadata, problemOf, type Fault, type Metadata } from './build-metadata';
import { describeEntity, placeEntity, type Description } from './describe-entity';
import { ancestryProblems, entityFacts, missingTargetProblems } from './entity-facts';
import type { EntityGraph } from './entity-graph';
import { TABLE_DECORATORS, type Mapping } from './mapping';
import { QueryMetadata, type MetadataSource } from './query-metadata';
import { Signatures } from './signatures';

/** TypeORM's metadata builder is quadratic, so a large application is built a part at a time. */
const PART_SIZE = 50;
/** Up to here one build is quicker, and queries can use it too. */
const MAX_WHOLE_SIZE = 300;

interface Built {
  readonly signature: string;
  readonly description: Description | undefined;
  readonly faults: readonly Fault[];
  placed?: {
    readonly parts: readonly Mapping[];
    readonly entity: Entity;
    readonly tables: readonly Table[];
  };
}

/** Keeps one application's tables up to date. An edit rebuilds only the entities that it can reach. */
export class ApplicationSchema implements MetadataSource {
  private readonly built = new Map<string, Built>();
  private readonly signatures = new Signatures();
  private readonly strategyProblems: Problem[] = [];
  private readonly strategy: Internal;
  private forQueries: QueryMetadata | undefined;

  constructor(
    private application: Application,
    readonly typeorm: Typeorm,
    private readonly memos: Memos,
  ) {
    this.strategy = application.naming.strategy?.create(typeorm, (problem) =>
      this.strategyProblems.push(problem),
    );
  }

  get graph(): EntityGraph {
    return this.application.graph;
  }

  /** Whether it can be updated to that application, or must be made anew. */
  suits({ naming }: Application, typeorm: Typeorm): boolean {
    return (
      typeorm === this.typeorm && fingerprintOf(naming) === fingerprintOf(this.application.naming)
    );
  }

  update(application: Application): { entities: Entity[]; tables: Table[]; problems: Problem[] } {
    const { entities } = application;
    this.application = application;
    const gone = [...this.built.keys()].filter((key) => !this.graph.withKey(key));
    for (const key of gone) this.built.delete(key);

    this.signatures.update(this.graph);
    const stale = entities.filter(
      (entity) => this.built.get(entity.key)?.signature !== this.signatures.of(entity),
    );
    if (stale.length || gone.length) this.forQueries = undefined;
    const size = stale.length > MAX_WHOLE_SIZE ? PART_SIZE : MAX_WHOLE_SIZE;
    let faultsSoFar: Fault[] = [];
    for (const part of chunk(stale, size)) {
      const located = this.rebuild(part, faultsSoFar).filter(({ isUnlocated }) => !isUnlocated);
      faultsSoFar = union(faultsSoFar, located);
    }

    const placed = entities.flatMap((entity) => this.place(entity) ?? []);
    const parts = new Map(
      entities.flatMap((entity) => this.graph.partsOf(entity)).map((part) => [part.key, part]),
    );
    const faults = entities.flatMap(({ key }) => this.built.get(key)?.faults ?? []);
    return {
      entities: placed.map(({ entity }) => entity),
      tables: withoutTwins(placed.flatMap(({ tables }) => tables)),
      problems: [
        ...[...parts.values()].flatMap((part) => [
          ...part.problems,
          ...missingTargetProblems(part, this.graph),
        ]),
        ...entities.flatMap((entity) => ancestryProblems(entity, this.graph)),
        ...faults.flatMap((fault) =>
          parts.has(fault.key) ? problemOf(fault, parts.get(fault.key) as Mapping) : [],
        ),
        ...this.strategyProblems,
      ],
    };
  }

  /** It is made anew when an entity changes. */
  metadata(): QueryMetadata {
    const { others, schema, entityPrefix } = this.application.naming;
    const options = { ...others, schema, entityPrefix, namingStrategy: this.strategy };
    return (this.forQueries ??= new QueryMetadata(createDataSource(this.typeorm, options), this));
  }

  facts(schemaId: string): EntityFacts[] {
    return this.graph.entities.map((entity) =>
      entityFacts(entity, this.built.get(entity.key)?.description, this.graph, schemaId),
    );
  }

  build(focus: readonly Mapping[], knownFaults = this.faultsOf(focus)): Metadata {
    const { typeorm, graph } = this;
    const { dataSource } = this.metadata();
    // It looks at many mappings, but whoever asks for an entity depends only on that one.
    return this.memos.untracked(() =>
      buildMetadata({ typeorm, graph, dataSource, focus, knownFaults }),
    );
  }

  entitiesNamed(name: string): Mapping[] {
    const isNamed = (table: Table): boolean =>
      table.name === name || name.endsWith(`.${table.name}`);
    return this.graph.entities.filter(
      (entity) =>
        entity.name === name || this.built.get(entity.key)?.description?.tables.some(isNamed),
    );
  }

  /** Changes when an entity that some SQL names is built anew. */
  signatureOfSql(sql: string): string {
    const isNamed = ({ name, key }: Mapping): boolean =>
      [name, ...(this.built.get(key)?.description?.tables ?? []).map((table) => table.name)].some(
        (each) => sql.includes(`"${each}"`),
      );
    return this.graph.entities
      .filter(isNamed)
      .map(({ key }) => this.built.get(key)?.signature)
      .join(' ');
  }

  private faultsOf(entities: readonly Mapping[]): readonly Fault[] {
    const faults = entities.flatMap(({ key }) => this.built.get(key)?.faults ?? []);
    return uniqBy(
      faults.filter(({ isUnlocated }) => !isUnlocated),
      ({ key, position }) => `${key} ${position}`,
    );
  }

  private rebuild(
    focus: readonly Mapping[],

    knownFaults: readonly Fault[],
  ): readonly Fault[] {
    const metadata = this.build(focus, knownFaults);
    if (focus.length === this.application.entities.length) this.metadata().add(focus, metadata);
    for (const entity of focus) {
      const parts = this.graph.partsOf(entity);
      const faults = metadata.faults.filter((fault) => parts.some(({ key }) => key === fault.key));
      let description: Description | undefined;
      try {
        description = describeEntity(entity, metadata);
      } catch (error) {
        // Half-typed options can leave TypeORM's metadata in a shape that it would fail on later.
        const position = entity.decorations.findIndex(({ decorator }) =>
          TABLE_DECORATORS.has(decorator),
        );
        faults.push({ key: entity.key, position, message: messageOf(error) });
      }
      this.built.set(entity.key, { signature: this.signatures.of(entity), description, faults });
    }
    return metadata.faults;
  }

  private place(entity: Mapping): Built['placed'] {
    const built = this.built.get(entity.key);
    if (!built?.description) return undefined;
    const parts = this.graph.partsOf(entity);
    if (!built.placed || !isSameList(built.placed.parts, parts))
      built.placed = { parts, ...placeEntity(entity, built.description, parts) };
    return built.placed;
  }
}

/** An entity wins over a junction table of the same name, which is how extra columns are added to one. */
function withoutTwins(tables: readonly Table[]): Table[] {
  const byId = new Map<string, Table>();
  for (const table of tables) {
    if (
      !byId.has(table.id) ||
      (byId.get(table.id)?.kind === 'junction' && table.kind !== 'junction')
    )
      byId.set(table.id, table);
  }
  return [...byId.values()];
}
