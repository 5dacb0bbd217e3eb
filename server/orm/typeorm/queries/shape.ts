import type { Shape } from '../../../adapter/queries/trace';
import type { AliasFacts } from '../../../model/facts';
import type { Internal } from '../internal';

/** A builder's aliases and joins, as plain data. `others` are the builders of its subqueries. */
export function shapeOf({ expressionMap: map }: Internal, others: readonly Internal[] = []): Shape {
  return {
    aliases: aliasesOf(map),
    otherAliases: [
      ...others.flatMap((other) => aliasesOf(other.expressionMap)),
      ...(map.commonTableExpressions ?? []).map(({ alias }: Internal) => ({
        name: alias,
        selected: false,
      })),
    ],
    boundParameters: Object.keys({ ...map.nativeParameters, ...map.parameters }),
    restricted:
      map.wheres.length > 0 ||
      map.havings.length > 0 ||
      Boolean(map.limit ?? map.take) ||
      map.joinAttributes.some(
        ({ direction, condition }: Internal) => direction === 'INNER' && condition,
      ),
  };
}

/** That of a call on one entity which has no builder to tell more. */
export function shapeOfEntity({ name }: Internal): Shape {
  const aliases = [{ name, entity: name, selected: true }];
  return { aliases, otherAliases: [], boundParameters: [], restricted: true };
}

function aliasesOf(map: Internal): AliasFacts[] {
  const aliases: Internal[] = [...new Set([map.mainAlias, ...map.aliases])].filter(
    (alias) => alias?.name,
  );
  return aliases.map((alias) => {
    const attribute = map.joinAttributes.find((join: Internal) => join.alias === alias);
    const relation = relationOf(attribute);
    return {
      name: alias.name,
      entity: alias.hasMetadata && !alias.metadata.isJunction ? alias.metadata.name : undefined,
      join: relation && {
        parent: attribute.parentAlias,
        relation: relation.propertyPath,
        toMany: relation.isOneToMany || relation.isManyToMany,
        hasCondition: Boolean(attribute.condition),
      },
      selected: map.selects.some(
        ({ selection }: Internal) =>
          selection === alias.name || selection.startsWith(`${alias.name}.`),
      ),
    };
  });
}

function relationOf(attribute: Internal): Internal {
  try {
    return attribute?.relation;
  } catch {
    // The getter throws for a relation that does not exist, which is reported where the join is made.
    return undefined;
  }
}
