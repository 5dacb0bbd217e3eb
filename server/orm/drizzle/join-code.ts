import type { JoinedTable, JoinPath } from '../../model/join-path';
import { callChain, isIdentifier, stringLiteral } from '../../model/join-text';

/** It joins by the variables of tables, which one that only a migration makes does not have. */
export function joinCode({ start, steps }: JoinPath): string | undefined {
  const joins = steps.flatMap((step) => step.joins);
  const tables = [start, ...joins.map(({ to }) => to)];
  if (!tables.every(({ entity }) => entity && isIdentifier(entity.name))) return undefined;

  const calls: string[] = [];
  for (const { from, to, on } of joins) {
    const pairs = on.map((pair) => [columnOf(to, pair.to), columnOf(from, pair.from)]);
    if (pairs.flat().includes(undefined)) return undefined;
    const tests = pairs.map((pair) => `eq(${pair.join(', ')})`).join(', ');
    calls.push(`innerJoin(${to.entity!.name}, ${pairs.length > 1 ? `and(${tests})` : tests})`);
  }
  return callChain('db', ['select()', `from(${start.entity!.name})`, ...calls]);
}

function columnOf({ entity }: JoinedTable, name: string): string | undefined {
  const property = entity!.fields.find(({ column }) => column === name)?.property;
  if (property === undefined) return undefined;
  return entity!.name + (isIdentifier(property) ? `.${property}` : `[${stringLiteral(property)}]`);
}
