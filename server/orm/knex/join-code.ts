import type { JoinedTable, JoinPath } from '../../model/join-path';
import { callChain, stringLiteral } from '../../model/join-text';

export function joinCode({ start, steps }: JoinPath): string | undefined {
  const joins = steps.flatMap((step) => step.joins);
  const names = [
    ...[start, ...joins.map(({ to }) => to)].flatMap(({ table }) => [
      table.name,
      table.schema ?? '',
    ]),
    ...joins.flatMap(({ on }) => on.flatMap(({ from, to }) => [from, to])),
  ];
  // Knex reads these as syntax, and has no way to escape them.
  if (names.some((name) => /[.?]| as |^\s|\s$/i.test(name))) return undefined;

  const source = ({ table, alias }: JoinedTable): string =>
    stringLiteral(table.id === alias ? alias : `${table.id} as ${alias}`);
  const calls = joins.map(({ from, to, on }) => {
    const pairs = on.map((pair) =>
      [`${to.alias}.${pair.to}`, `${from.alias}.${pair.from}`].map(stringLiteral),
    );
    const condition =
      pairs.length === 1
        ? pairs[0]!.join(', ')
        : `{ ${pairs.map((pair) => pair.join(': ')).join(', ')} }`;
    return `join(${source(to)}, ${condition})`;
  });
  return callChain(`knex(${source(start)})`, calls);
}
