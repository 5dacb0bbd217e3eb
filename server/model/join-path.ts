import type { Link } from './diagram';
import type { Entity, JoinKey, Relation, Schema, Table } from './schema';
import { capitalize } from './wording';

/** A chain of relations, with all that it takes to write its joins in any library. */
export interface JoinPath {
  readonly dialect: string;
  readonly start: JoinedTable;
  readonly steps: readonly JoinStep[];
}

export interface JoinedTable {
  readonly table: Table;
  readonly entity?: Entity;
  /** A plain identifier, unique in the path. */
  readonly alias: string;
}

export interface JoinStep {
  readonly from: JoinedTable;
  readonly to: JoinedTable;
  /** The property of `from`'s entity that leads to `to`, if it has one. */
  readonly relation?: Relation;
  /** The same step by tables: two joins through a junction table, and else one. */
  readonly joins: readonly Join[];
}

export interface Join {
  readonly from: JoinedTable;
  readonly to: JoinedTable;
  /** The columns that are equal. */
  readonly on: readonly { readonly from: string; readonly to: string }[];
}

/** The part of a library's profile that knows its idiom for joins. */
export interface WritesJoins {
  /** Gives nothing where the idiom cannot say the path. Then only SQL is offered. */
  readonly joinCode?: (path: JoinPath) => string | undefined;
}

/** Follows the links of a diagram from a table. */
export function joinPath(schema: Schema, start: string, links: readonly Link[]): JoinPath {
  const aliases = new Set<string>();
  const joined = (id: string, relation?: Relation): JoinedTable => {
    const table = schema.tables.find((table) => table.id === id)!;
    const entity = schema.entities.find(({ name }) => name === (relation?.target ?? table.entity));
    const stem = aliasOf(entity?.name ?? table.name);
    let alias = stem;
    for (let number = 2; aliases.has(alias); number++) alias = `${stem}${number}`;
    aliases.add(alias);
    return { table, entity, alias };
  };

  const first = joined(start);
  const steps: JoinStep[] = [];
  for (const link of links) {
    const from = steps.at(-1)?.to ?? first;
    const keys = link.from.table === from.table.id ? link.keys : link.keys.toReversed();
    const relation = from.entity?.relations.find((relation) => follows(relation, keys));
    const joins: Join[] = [];
    for (const key of keys) {
      const before = joins.at(-1)?.to ?? from;
      const holdsKey = key.table === before.table.id;
      const [own, other] = holdsKey ? [key.columns, key.references] : [key.references, key.columns];
      const id = holdsKey ? key.referencedTable : key.table;
      const to = joined(id, key === keys.at(-1) ? relation : undefined);
      joins.push({ from: before, to, on: own.map((from, index) => ({ from, to: other[index]! })) });
    }
    steps.push({ from, to: joins.at(-1)!.to, relation, joins });
  }
  return { dialect: schema.dialect, start: first, steps };
}

function follows({ link }: Relation, keys: readonly JoinKey[]): boolean {
  const own = link?.kind === 'junction' ? [link.near, link.far] : link ? [link.key] : [];
  const describe = (keys: readonly JoinKey[]): string =>
    JSON.stringify(
      keys.map(({ table, columns, referencedTable }) => [table, columns, referencedTable]),
    );
  return describe(own) === describe(keys);
}

/** `orderLine` for `OrderLine`, `order_line` and `ORDER LINE`. */
function aliasOf(name: string): string {
  const words = name.match(/[A-Z]+(?![a-z])\d*|[A-Z]?[a-z]+\d*/g) ?? ['t'];
  return words
    .map((word, index) => (index > 0 ? capitalize(word.toLowerCase()) : word.toLowerCase()))
    .join('');
}
