import picomatch from 'picomatch';
import type { ts } from 'ts-morph';
import { EntitySchemaValue } from '../../adapter/classes/entity-schema';
import { fileOf, keyOf, type Mapping } from '../../adapter/classes/mapping';
import type { Evaluator } from '../../evaluator/evaluator';
import { entriesOf } from '../../evaluator/values/entries';
import { HOLE } from '../../evaluator/values/text';
import { Unknown } from '../../evaluator/values/unknown';
import { ClassValue, isPrimitive, type Value } from '../../evaluator/values/values';

/** What an `entities` option takes in. A `subscribers` option is written the same way. */
export interface EntityList {
  /** Whether it names the entity itself. */
  lists(entity: Pick<Mapping, 'key' | 'node'>): boolean;
  /** Whether one of its globs matches the entity's file. */
  matches(entity: Pick<Mapping, 'key' | 'node'>): boolean;
  /** Whether it was understood, so that what it does not take in is not its own. */
  readonly listsEntities: boolean;
  /** Whether it takes in some that cannot be told. */
  readonly hasUnseenEntities: boolean;
}

export function readEntityList(evaluator: Evaluator, value: Value, node: ts.Node): EntityList {
  const items = itemsIn(evaluator, value, node);
  const keys = new Set(
    items.flatMap((item) =>
      item instanceof ClassValue && item.declaration
        ? keyOf(item.declaration.node.getSourceFile().fileName, item.declaration.name)
        : [],
    ),
  );
  const schemas = new Set(
    items.flatMap((item) => (item instanceof EntitySchemaValue ? item.node : [])),
  );
  const globs = items.filter((item) => typeof item === 'string').map(sourceGlob);
  const matches = globs.length ? picomatch(globs, { dot: true }) : (): boolean => false;
  const hasUnseenEntities = items.some((item) => item instanceof Unknown);
  return {
    lists: ({ key, node: declared }) => keys.has(key) || schemas.has(declared),
    matches: (entity) => matches(fileOf(entity).replace(/\.\w+$/, '.ts')),
    listsEntities: items.length > 0 && !hasUnseenEntities,
    hasUnseenEntities,
  };
}

/** It may be a list, an object, or a whole module. */
export function itemsIn(evaluator: Evaluator, value: Value, node: ts.Node): Value[] {
  if (isPrimitive(value) || value instanceof Unknown) return value === undefined ? [] : [value];
  if (Array.isArray(value)) return value;
  return entriesOf(evaluator, value, node)?.map(([, item]) => item) ?? [evaluator.unknown(node)];
}

/** A glob names built files, from wherever the app starts. This matches their sources, wherever they are. */
export function sourceGlob(glob: string): string {
  const tail = glob.replace(HOLE, '**').replace(/^.*(?:^|\/)(?:dist|build|built|src|\.\.?)\//, '');
  return `**/${tail.replace(/^\//, '')}`
    .replace(/(?:\.?\{[^}]*\}|\.[cm]?[jt]s|\.\*)$/, '.ts')
    .replace(/\/\*$/, '/*.ts');
}
