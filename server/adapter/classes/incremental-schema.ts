import { chunk, union, uniqBy } from 'es-toolkit';
import type { Entity, Table } from '../../model/schema';
import type { Problem } from '../../model/source';
import { messageOf } from '../../model/wording';
import { problemAt } from '../source-places';
import { placeEntity, type Description } from './description';
import type { EntityGraph } from './entity-graph';
import { problemOf, type Fault } from './faults';
import { ancestryOf, MAX_ANCESTRY, type Mapping } from './mapping';
import { isSameList } from './same-list';
import { Signatures } from './signatures';

/** A metadata builder can be quadratic, so a large application is built a part at a time. */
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

/** One run of the library's metadata builder. */
export interface BuiltPart {
  readonly faults: readonly Fault[];
  describe(entity: Mapping): Description | undefined;
}

/** Keeps one application's tables up to date. An edit rebuilds only the entities that it can reach. */
export abstract class IncrementalSchema {
  private readonly built = new Map<string, Built>();
  private readonly signatures = new Signatures();

  /** `library` is its name in messages. */
  constructor(
    public graph: EntityGraph,
    private readonly library: string,
  ) {}

  /** The entities that must be built beside one, itself included. */
  protected abstract contextOf(entity: Mapping): Iterable<Mapping>;
  protected abstract buildPart(focus: readonly Mapping[], knownFaults: readonly Fault[]): BuiltPart;
  /** Drops what was made of the entities as they were. */
  protected abstract forget(): void;
  /** What else there is to say of a class that is part of an entity. */
  protected abstract problemsOf(part: Mapping): Problem[];

  update(graph: EntityGraph): { entities: Entity[]; tables: Table[]; problems: Problem[] } {
    const { entities } = (this.graph = graph);
    const gone = [...this.built.keys()].filter((key) => !graph.withKey(key));
    for (const key of gone) this.built.delete(key);
    this.signatures.update(graph, (entity) => this.contextOf(entity));
    const stale = entities.filter(
      (entity) => this.built.get(entity.key)?.signature !== this.signatures.of(entity),
    );
    if (stale.length || gone.length) this.forget();

    const size = stale.length > MAX_WHOLE_SIZE ? PART_SIZE : MAX_WHOLE_SIZE;
    let faultsSoFar: Fault[] = [];
    for (const part of chunk(stale, size)) {
      const located = this.rebuild(part, faultsSoFar).filter(({ isUnlocated }) => !isUnlocated);
      faultsSoFar = union(faultsSoFar, located);
    }

    const placed = entities.flatMap((entity) => this.place(entity) ?? []);
    const parts = new Map(
      entities.flatMap((entity) => graph.partsOf(entity)).map((part) => [part.key, part]),
    );
    const faults = entities.flatMap(({ key }) => this.built.get(key)?.faults ?? []);
    return {
      entities: placed.map(({ entity }) => entity),
      tables: withoutTwins(placed.flatMap(({ tables }) => tables)),
      problems: [
        ...[...parts.values()].flatMap((part) => [...part.problems, ...this.problemsOf(part)]),
        ...entities.flatMap((entity) => ancestryProblems(entity, graph)),
        ...faults.flatMap((fault) => {
          const part = parts.get(fault.key);
          return part ? problemOf(fault, part, this.library) : [];
        }),
      ],
    };
  }

  descriptionOf({ key }: Mapping): Description | undefined {
    return this.built.get(key)?.description;
  }

  /** The entities that go by a name, or that make a table of that name. */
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

  protected faultsOf(entities: readonly Mapping[]): readonly Fault[] {
    const faults = entities.flatMap(({ key }) => this.built.get(key)?.faults ?? []);
    return uniqBy(
      faults.filter(({ isUnlocated }) => !isUnlocated),
      ({ key, position }) => `${key} ${position}`,
    );
  }

  private rebuild(focus: readonly Mapping[], knownFaults: readonly Fault[]): readonly Fault[] {
    const built = this.buildPart(focus, knownFaults);
    for (const entity of focus) {
      const parts = this.graph.partsOf(entity);
      const faults = built.faults.filter((fault) => parts.some(({ key }) => key === fault.key));
      let description: Description | undefined;
      try {
        description = built.describe(entity);
      } catch (error) {
        // Half-typed options can leave the metadata in a shape that the library would fail on later.
        const { tableDecorators } = this.graph.notation;
        const position = entity.decorations.findIndex(({ decorator }) =>
          tableDecorators.has(decorator),
        );
        faults.push({ key: entity.key, position, message: messageOf(error) });
      }
      this.built.set(entity.key, { signature: this.signatures.of(entity), description, faults });
    }
    return built.faults;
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

/** Says so where an entity has more base classes than are read. */
function ancestryProblems(entity: Mapping, graph: EntityGraph): Problem[] {
  const isCutOff =
    graph.partsOf(entity).length >= MAX_ANCESTRY && ancestryOf(entity)[MAX_ANCESTRY - 1]?.parent;
  const message = `Only ${MAX_ANCESTRY} classes of the ancestry of ${entity.name} are read. The columns of the others are missing.`;
  return isCutOff ? [problemAt(entity.node, message)] : [];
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
