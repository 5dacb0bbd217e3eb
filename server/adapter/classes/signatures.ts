import type { EntityGraph } from './entity-graph';
import type { Mapping } from './mapping';
import { isSameList } from './same-list';

/** For each entity, a text that changes when anything changes that goes into building it. */
export class Signatures {
  /** By an entity's key: the fingerprints of its parts, and a number that stands for them. */
  private readonly versions = new Map<string, { fingerprints: string[]; version: number }>();
  private readonly known = new Map<string, { context: string[]; signature: string }>();
  private names: readonly string[] = [];
  private clock = 0;

  of({ key }: Mapping): string {
    return this.known.get(key)?.signature ?? '';
  }

  /** `contextOf` gives the entities that must be built beside one, itself included. */
  update(graph: EntityGraph, contextOf: (entity: Mapping) => Iterable<Mapping>): void {
    const changed = new Set(
      graph.entities.filter((entity) => this.takeChange(entity, graph)).map(({ key }) => key),
    );
    // While each name means the same entity, a context changes only where one of its members does.
    if (!isSameList(graph.names, this.names)) this.known.clear();
    this.names = graph.names;
    for (const entity of graph.entities) {
      if (this.known.get(entity.key)?.context.every((key) => !changed.has(key))) continue;
      const context = [...contextOf(entity)].map(({ key }) => key);
      const signature = context.map((key) => this.versions.get(key)?.version).join();
      this.known.set(entity.key, { context, signature });
    }
  }

  private takeChange(entity: Mapping, graph: EntityGraph): boolean {
    const fingerprints = graph.partsOf(entity).map(({ fingerprint }) => fingerprint);
    if (isSameList(fingerprints, this.versions.get(entity.key)?.fingerprints ?? [])) return false;
    this.versions.set(entity.key, { fingerprints, version: this.clock++ });
    return true;
  }
}
