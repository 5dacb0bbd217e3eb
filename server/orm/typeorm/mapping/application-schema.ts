import type { Fault } from '../../../adapter/classes/faults';
import { IncrementalSchema, type BuiltPart } from '../../../adapter/classes/incremental-schema';
import type { Mapping } from '../../../adapter/classes/mapping';
import type { EntityFacts } from '../../../model/facts';
import type { Problem } from '../../../model/source';
import type { Memos } from '../../../workspace/memos';
import { fingerprintOf, type Application } from '../applications';
import type { Naming } from '../data-source-options';
import type { Internal } from '../internal';
import { createDataSource, type Typeorm } from '../library';
import { contextOf } from './build-context';
import { buildMetadata, type Metadata } from './build-metadata';
import { describeEntity } from './describe-entity';
import { entityFacts, missingTargetProblems } from './entity-facts';
import { QueryMetadata, type MetadataSource } from './query-metadata';

/** One application's tables, and the metadata that its queries run on. */
export class ApplicationSchema extends IncrementalSchema implements MetadataSource {
  /** What the project's naming strategy could not work out. */
  readonly strategyProblems: Problem[] = [];
  private readonly naming: Naming;
  private readonly strategy: Internal;
  private forQueries: QueryMetadata | undefined;

  constructor(
    { graph, naming }: Application,
    readonly typeorm: Typeorm,
    private readonly memos: Memos,
  ) {
    super(graph, 'TypeORM');
    this.naming = naming;
    this.strategy = naming.strategy?.create(typeorm, (problem) =>
      this.strategyProblems.push(problem),
    );
  }

  /** Whether it can be updated to that application, or must be made anew. */
  suits({ naming }: Application, typeorm: Typeorm): boolean {
    return typeorm === this.typeorm && fingerprintOf(naming) === fingerprintOf(this.naming);
  }

  /** It is made anew when an entity changes. */
  metadata(): QueryMetadata {
    if (this.forQueries) return this.forQueries;
    const { others, schema, entityPrefix } = this.naming;
    const options = { ...others, schema, entityPrefix, namingStrategy: this.strategy };
    return (this.forQueries = new QueryMetadata(createDataSource(this.typeorm, options), this));
  }

  facts(schemaId: string): EntityFacts[] {
    return this.graph.entities.map((entity) =>
      entityFacts(entity, this.descriptionOf(entity), this.graph, schemaId),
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

  protected contextOf(entity: Mapping): Set<Mapping> {
    return contextOf(this.graph, [entity]);
  }

  protected buildPart(focus: readonly Mapping[], knownFaults: readonly Fault[]): BuiltPart {
    const metadata = this.build(focus, knownFaults);
    if (focus.length === this.graph.entities.length) this.metadata().add(focus, metadata);
    return { faults: metadata.faults, describe: (entity) => describeEntity(entity, metadata) };
  }

  protected forget(): void {
    this.forQueries = undefined;
  }

  protected problemsOf(part: Mapping): Problem[] {
    return missingTargetProblems(part, this.graph);
  }
}
