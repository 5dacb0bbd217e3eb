import type { ts } from 'ts-morph';
import type { EntityGraph } from '../../../adapter/classes/entity-graph';
import type { Mapping } from '../../../adapter/classes/mapping';
import { ObjectValue } from '../../../evaluator/values/values';
import { nameOf, perNode } from '../../../workspace/syntax';
import type { Naming } from '../data-source-options';
import { builtInStrategy } from '../naming-strategy';
import { importsAlapa } from './preset';

export function isAlapaEntity(entity: Mapping, graph: EntityGraph): boolean {
  return graph.partsOf(entity).some(({ node }) => usesAlapa(node.getSourceFile()));
}

const usesAlapa = perNode((source: ts.SourceFile) => importsAlapa(source.text));

/** Alapa puts its own strategy in the place of any that is configured. */
export function withAlapaNaming(
  naming: Naming,
  entities: readonly Mapping[],
  graph: EntityGraph,
): Naming {
  return entities.some((entity) => isAlapaEntity(entity, graph))
    ? { ...naming, strategy: builtInStrategy('snake') }
    : naming;
}

/** Outside Alapa, a `modelPrefix` is more likely about a language model than about tables. */
export function isAlapaConfiguration(literal: ts.ObjectLiteralExpression): boolean {
  const keys = new Set(literal.properties.map(nameOf));
  const hasKeys =
    keys.has('modelPrefix') ||
    (keys.has('connection') && (keys.has('entities') || keys.has('models')));
  return hasKeys && usesAlapa(literal.getSourceFile());
}

/** Alapa keeps the driver's options under `connection`, and they win over those around them. */
export function withConnectionOptions(options: ObjectValue): ObjectValue {
  const connection = options.members.get('connection');
  if (!(connection instanceof ObjectValue)) return options;
  const merged = ObjectValue.of([...options.members, ...connection.members]);
  merged.spreads.push(...options.spreads, ...connection.spreads);
  return merged;
}
