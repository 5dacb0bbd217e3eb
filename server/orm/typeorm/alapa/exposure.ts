import { ts } from 'ts-morph';
import type { EntityGraph } from '../../../adapter/classes/entity-graph';
import { ancestryOf, fileOf } from '../../../adapter/classes/mapping';
import { isPresetFile } from '../../../adapter/presets/preset';
import { problemAt } from '../../../adapter/source-places';
import type { EntityFacts, ExposureEntry } from '../../../model/facts';
import type { Entity, Field } from '../../../model/schema';
import type { Problem } from '../../../model/source';
import type { Workspace } from '../../../workspace/workspace';
import { isAlapaEntity } from './configuration';
import { readFieldLists, type FieldLists } from './field-lists';

type Exposure = NonNullable<Field['exposure']>;

/** Which fields reach the JSON output of an application's Alapa models. Other entities pass unchanged. */
export class Exposures {
  readonly problems: Problem[] = [];
  private readonly paths = new Map<string, readonly FieldLists[]>();

  constructor(
    { memos, names }: Workspace,
    env: Readonly<Record<string, string>>,
    graph: EntityGraph,
  ) {
    for (const entity of graph.entities.filter((each) => isAlapaEntity(each, graph))) {
      const { key, name, node } = entity;
      if (!ts.isClassLike(node)) continue;
      const lists = memos.get(`field lists ${key}`, () => readFieldLists(names, env, node));
      if (lists.kind === 'read') this.paths.set(name, lists.paths);
      if (lists.kind === 'unresolved') this.problems.push(lists.problem);
      if (ancestryOf(entity).some((base) => isPresetFile(fileOf(base))))
        this.problems.push(problemAt(node.name, INHERITED_COLUMNS, 'assumption'));
    }
  }

  addToEntity(entity: Entity): Entity {
    const paths = this.paths.get(entity.name);
    if (!paths) return entity;
    const fields = entity.fields.map((field) => {
      // An embedded object is shown or hidden as a whole.
      const [property = ''] = field.property.split('.');
      return { ...field, exposure: agreed(paths.map((lists) => exposureOf(property, lists))) };
    });
    return { ...entity, fields };
  }

  addToFacts(facts: EntityFacts): EntityFacts {
    const paths = this.paths.get(facts.name);
    if (!paths) return facts;
    const includes = merged(paths.map((lists) => lists.includes));
    const excludes = merged(paths.map((lists) => lists.excludes));
    return { ...facts, exposure: { includes, excludes } };
  }
}

const INHERITED_COLUMNS =
  'AuthenticatableModel is taken to have the columns that it has in Alapa 0.0.2-alpha.6.';

function exposureOf(property: string, { includes, excludes }: FieldLists): Exposure {
  const excluded = excludes.filter(({ field }) => field === property);
  const byExcludes = isCertain(excluded) ? 'hidden' : excluded.length ? 'conditional' : 'exposed';
  if (!includes.length) return byExcludes;
  const included = includes.filter(({ field }) => field === property || field === '*');
  const byIncludes = isCertain(included) ? 'exposed' : included.length ? 'conditional' : 'hidden';
  // For a row on which every include's condition fails, Alapa goes by the excludes after all.
  return isCertain(includes) ? byIncludes : agreed([byIncludes, byExcludes]);
}

function isCertain(entries: readonly ExposureEntry[]): boolean {
  return entries.some(({ conditional }) => !conditional);
}

function agreed([first, ...others]: readonly Exposure[]): Exposure {
  return first && others.every((other) => other === first) ? first : 'conditional';
}

/** Each entry once. One that some paths lack is conditional. */
function merged(paths: readonly (readonly ExposureEntry[])[]): ExposureEntry[] {
  const keyOf = ({ field, span }: ExposureEntry): string => JSON.stringify([field, span]);
  const entries = new Map(paths.flat().map((entry) => [keyOf(entry), entry]));
  return [...entries].map(([key, entry]) => ({
    ...entry,
    conditional: !paths.every((path) => isCertain(path.filter((other) => keyOf(other) === key))),
  }));
}
