import type { Shape } from '../../../adapter/queries/trace';
import type { AliasFacts } from '../../../model/facts';
import type { Internal } from '../library';
import type { Discovery } from '../mapping/build-metadata';
import { isCollection } from './entities';

const TABLE =
  /\b(from|join|update|into) (?:"[^"]+"\.)?"([^"]+)"(?: as "([^"]+)")?(?: on (?:"([^"]+)"\."([^"]+)" = "[^"]+"\."([^"]+)"( and )?)?)?/g;

interface Source {
  readonly meta: Internal;
  /** For a junction table: the alias that it is joined to, and its column for that. */
  readonly via?: { readonly parent: string; readonly column: string };
}

/** The aliases of a query's main statement. 7 keeps a builder's joins private, so they are read from the SQL. */
export function shapeOf(sent: readonly string[], { all }: Discovery): Shape {
  const sql = sent.find((text) => !text.startsWith('select count(')) ?? sent[0] ?? '';
  const selection = sql.slice(0, Math.max(sql.indexOf(' from '), 0));
  const sources = new Map<string, Source>();
  const aliases: AliasFacts[] = [];
  for (const [
    ,
    keyword,
    table = '',
    name = table,
    parent = '',
    left = '',
    right = '',
    more,
  ] of sql.matchAll(TABLE)) {
    const meta = all.find(
      (each) => each.tableName === table && each.root === each && !each.embeddable,
    );
    if (sources.has(name) || (keyword !== 'join' && aliases.length)) continue;
    const from = sources.get(parent);
    const isJunction =
      meta &&
      from?.meta?.relations.some(
        (relation: Internal) =>
          relation.pivotTable === table && relation.joinColumns.includes(right),
      );
    sources.set(name, { meta, via: isJunction ? { parent, column: right } : undefined });
    if (isJunction) continue;
    const owner = from?.via?.parent ?? parent;
    const relation = sources.get(owner)?.meta?.relations.find((each: Internal) => {
      if (each.targetMeta?.root !== meta || (each.kind === 'm:n') !== (from?.via !== undefined))
        return false;
      if (from?.via) return each.joinColumns.includes(from.via.column);
      return each.owner
        ? each.fieldNames.includes(left)
        : each.targetMeta.properties[each.mappedBy]?.fieldNames?.includes(right);
    });
    aliases.push({
      name,
      entity: meta?.className,
      join: relation && {
        parent: owner,
        relation: relation.name,
        toMany: isCollection(relation),
        hasCondition: more !== undefined && isNarrowed(sql, name),
      },
      selected: selection.includes(`"${name}".`),
    });
  }
  return {
    aliases,
    otherAliases: [],
    boundParameters: [],
    restricted: / (?:where|limit) /.test(sql),
  };
}

/** A filter for deleted rows leaves a join as wide as it was. */
function isNarrowed(sql: string, alias: string): boolean {
  const [condition = ''] = (sql.split(` as "${alias}" on `)[1] ?? '').split(
    / (?:(?:left|inner) join|where|order by) /,
  );
  return condition
    .split(' and ')
    .slice(1)
    .some((part) => !part.endsWith(' is null'));
}
