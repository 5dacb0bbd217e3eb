import type { EntityGraph } from '../../../adapter/classes/entity-graph';
import { problemOf } from '../../../adapter/classes/faults';
import { IncrementalSchema, type BuiltPart } from '../../../adapter/classes/incremental-schema';
import type { Mapping } from '../../../adapter/classes/mapping';
import type { Problem } from '../../../model/source';
import { messageOf } from '../../../model/wording';
import type { Memos } from '../../../workspace/memos';
import type { Settings } from '../configuration';
import type { MikroOrm } from '../library';
import { discover, type Discovery } from './build-metadata';
import { describeEntity } from './describe-entity';

/** One application's tables, and the metadata that its queries run on. MikroORM discovers all entities at once. */
export class ApplicationSchema extends IncrementalSchema {
  private discovered: Discovery | undefined;
  private rejection: string | undefined;

  constructor(
    graph: EntityGraph,
    readonly mikroOrm: MikroOrm,
    readonly settings: Settings,
    private readonly memos: Memos,
  ) {
    super(graph, 'MikroORM');
  }

  get discovery(): Discovery {
    // It looks at all mappings, but whoever asks for an entity depends only on that one.
    return (this.discovered ??= this.memos.untracked(() => {
      const { mikroOrm, graph, settings } = this;
      try {
        return discover(mikroOrm, graph, settings);
      } catch (error) {
        // It failed without any entity, so the fault is in the options.
        this.rejection = `MikroORM rejects its options, so the defaults are used: ${messageOf(error)}`;
        return discover(mikroOrm, graph, { options: {}, provider: settings.provider });
      }
    }));
  }

  /** What was left out of an entity's mapping, so that its SQL may differ. */
  doubtsAbout(entity: Mapping): Problem[] {
    const { faults } = this.discovery;
    return this.graph
      .partsOf(entity)
      .flatMap((part) => [
        ...part.problems.filter(({ kind }) => kind !== 'assumption'),
        ...faults
          .filter(({ key }) => key === part.key)
          .map((fault) => problemOf(fault, part, 'MikroORM')),
      ]);
  }

  /** What bears on all of its names and SQL. */
  generalProblems(): Problem[] {
    const {
      mikroOrm: { note, doubt },
      settings,
    } = this;
    const messages = [...(settings.namingStrategy?.failures ?? [])].map(
      (method) =>
        `What the naming strategy's ${method}() gives cannot be worked out, so the default is used.`,
    );
    const gaps = [doubt, this.rejection, ...messages]
      .filter((message) => message !== undefined)
      .map((message): Problem => ({
        message,
        kind: 'unresolved',
      }));
    return note ? [note, ...gaps] : gaps;
  }

  protected contextOf(entity: Mapping): Iterable<Mapping> {
    return this.graph.reachableFrom([entity]);
  }

  protected buildPart(): BuiltPart {
    const { discovery, graph } = this;
    return {
      faults: discovery.faults,
      describe: (entity) => describeEntity(entity, graph, discovery),
    };
  }

  protected forget(): void {
    this.discovered = undefined;
  }

  protected problemsOf(): Problem[] {
    return [];
  }
}
