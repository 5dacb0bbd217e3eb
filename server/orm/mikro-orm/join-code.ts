import type { JoinPath } from '../../model/join-path';
import { callChain, entityReference, stringLiteral } from '../../model/join-text';

/** Its builder joins by properties, so each step needs one. */
export function joinCode({ start, steps }: JoinPath): string | undefined {
  if (!steps.every(({ relation }) => relation)) return undefined;
  const calls = steps.map(({ from, to, relation }) => {
    const names = [`${from.alias}.${relation!.property}`, to.alias];
    return `innerJoin(${names.map(stringLiteral).join(', ')})`;
  });
  const opening = `createQueryBuilder(${entityReference(start)}, ${stringLiteral(start.alias)})`;
  return callChain('em', [opening, ...calls]);
}
