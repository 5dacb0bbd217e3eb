import type { EntityGraph } from '../../../adapter/classes/entity-graph';
import type { Mapping } from '../../../adapter/classes/mapping';
import type { Internal } from '../internal';
import type { Metadata } from './build-metadata';

/** What it takes of the application, as that is now. */
export interface MetadataSource {
  readonly graph: EntityGraph;
  build(focus: readonly Mapping[]): Metadata;
  /** The entities that go by a name, or that make a table of that name. */
  entitiesNamed(name: string): Mapping[];
}

/**
 * The data source that queries run on. An entity is built when it is first asked for, with all that
 * it leads to, so a query after an edit does not wait for the rest of a large application. Each build
 * is whole in itself, so it does no harm that two of them hold the same entity.
 */
export class QueryMetadata {
  private readonly builds: Metadata[] = [];
  private readonly builtIn = new Map<string, Metadata>();
  private readonly askedNames = new Set<string>();
  private entitiesBuilt = 0;
  private whole: Metadata | undefined;

  constructor(
    readonly dataSource: Internal,
    private readonly source: MetadataSource,
  ) {
    const find = dataSource.findMetadata.bind(dataSource);
    dataSource.findMetadata = (target: unknown): Internal => {
      if (typeof target === 'string' && !this.askedNames.has(target)) {
        this.askedNames.add(target);
        for (const entity of source.entitiesNamed(target)) this.metadataOf(entity);
      }
      return find(target);
    };
  }

  /** TypeORM's `EntityMetadata` of an entity, unless it had to be left out. */
  metadataOf(entity: Mapping): Internal {
    if (!this.builtIn.has(entity.key)) {
      const { graph } = this.source;
      const reached = [...graph.reachableFrom([entity])];
      const isMuch = this.entitiesBuilt + reached.length > graph.entities.length / 2;
      const focus = isMuch ? graph.entities : reached;
      this.add(focus, this.source.build(focus));
    }
    return this.builtIn.get(entity.key)?.metadataOf(entity);
  }

  /** The mapping that a stand-in class, or an EntitySchema's name, stands for. */
  mappingOf(target: unknown): Mapping | undefined {
    return this.builds.find((build) => build.mappingOf(target))?.mappingOf(target);
  }

  /** The metadata of every entity and junction table, each once. */
  all(): readonly Internal[] {
    const { entities } = this.source.graph;
    return (this.whole ?? this.add(entities, this.source.build(entities))).metadatas;
  }

  /** Takes in a build, which must have been made for its data source and lead to nothing outside `focus`. */
  add(focus: readonly Mapping[], build: Metadata): Metadata {
    this.builds.push(build);
    this.entitiesBuilt += focus.length;
    if (focus.length === this.source.graph.entities.length) this.whole = build;
    for (const { key } of focus) if (!this.builtIn.has(key)) this.builtIn.set(key, build);
    // TypeORM takes the first of a name, and lists junction tables last.
    const metadatas = this.builds
      .flatMap((each) => each.metadatas)
      .sort((left, right) => Number(left.isJunction) - Number(right.isJunction));
    this.dataSource.entityMetadatas = metadatas;
    this.dataSource.entityMetadatasMap = new Map(
      metadatas.map((metadata) => [metadata.target, metadata]),
    );
    return build;
  }
}
