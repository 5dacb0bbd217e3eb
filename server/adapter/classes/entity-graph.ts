import { append } from '../../model/group-by';
import { nearest } from '../../workspace/paths';
import { ancestryOf, fileOf, Reference, Special, type Argument, type Mapping } from './mapping';
import type { Notation } from './notation';

/** How entities refer to each other, before the library has seen them. */
export class EntityGraph {
  /** All that decides which entity a reference or a name means, and which share a table. */
  readonly names: string[] = [];
  private readonly byKey = new Map<string, Mapping>();
  private readonly byName = new Map<string, Mapping[]>();
  private readonly parts = new Map<Mapping, Mapping[]>();
  private readonly targets = new Map<Mapping, Mapping[]>();
  private readonly familyKeys = new Map<Mapping, string>();
  private readonly families = new Map<string, Mapping[]>();

  constructor(
    readonly entities: readonly Mapping[],
    readonly notation: Notation,
  ) {
    for (const entity of entities) this.byKey.set(entity.key, entity);
    for (const entity of entities) {
      const table = notation.tableNameOf(entity) ?? entity.name;
      append(this.byName, entity.name, entity);
      if (table !== entity.name) append(this.byName, table, entity);
      const head = (notation.tableOwnerOf(entity) ?? entity).key;
      append(this.families, head, entity);
      this.familyKeys.set(entity, head);
      const targetKey = (notation.classOf(entity) ?? entity).key;
      if (targetKey !== entity.key) this.byKey.set(targetKey, entity);
      this.names.push(entity.key, entity.name, table, head, targetKey);
    }
  }

  withKey(key: string): Mapping | undefined {
    return this.byKey.get(key);
  }

  /** The entity that a relation of `from` names. Of several with one name, the nearest. */
  resolve(target: Argument, from: Mapping): Mapping | undefined {
    if (target instanceof Special) return this.resolve(target.result, from);
    if (target instanceof Reference) return this.byKey.get(target.key);
    return typeof target === 'string'
      ? nearest(this.byName.get(target) ?? [], fileOf(from), fileOf)
      : undefined;
  }

  /** The entity's own mapping, those of its base classes, and those that it embeds. */
  partsOf(entity: Mapping): Mapping[] {
    let parts = this.parts.get(entity);
    if (parts) return parts;
    this.parts.set(entity, (parts = []));
    const add = (mapping: Mapping): void => {
      for (const ancestor of ancestryOf(mapping)) {
        const part = this.byKey.get(ancestor.key) ?? ancestor;
        if (parts.some(({ key }) => key === part.key)) continue;
        parts.push(part);
        for (const decoration of part.decorations) {
          const embedded = this.notation.embeddedBy(decoration)?.read();
          if (embedded) add(embedded);
        }
      }
    };
    add(entity);
    return parts;
  }

  /** The entities that its relations and foreign keys name. */
  targetsOf(entity: Mapping): Mapping[] {
    let targets = this.targets.get(entity);
    if (!targets) {
      const written = this.partsOf(entity).flatMap((part) => namedBy(part, this.notation));
      targets = [...new Set(written.flatMap((target) => this.resolve(target, entity) ?? []))];
      this.targets.set(entity, targets);
    }
    return targets;
  }

  /** The entities that share its table by single-table inheritance, itself included. */
  familyOf(entity: Mapping): Mapping[] {
    return this.families.get(this.familyKeys.get(entity) ?? entity.key) ?? [entity];
  }

  /** The given entities and all that they lead to. */
  reachableFrom(
    seeds: readonly Mapping[],
    follows: (entity: Mapping) => boolean = () => true,
  ): Set<Mapping> {
    const reached = new Set(seeds);
    for (const entity of reached) {
      for (const relative of this.familyOf(entity)) reached.add(relative);
      if (follows(entity)) for (const target of this.targetsOf(entity)) reached.add(target);
    }
    return reached;
  }
}

const named = new WeakMap<Mapping, Argument[]>();

/** The targets as they are written. Most mappings outlive an edit, so these are kept. */
function namedBy(mapping: Mapping, notation: Notation): Argument[] {
  const targets = named.get(mapping) ?? mapping.decorations.flatMap(notation.targetsOf);
  named.set(mapping, targets);
  return targets;
}
