import { ANY, BOOLEAN, NUMBER, type Type } from '../../../evaluator/types/type';
import type { Internal } from '../internal';
import type { TypeormSession } from './typeorm-session';

/** What a terminal call gives the code after it, which may go on to another query. */
export function resultOf(
  session: TypeormSession,
  method: string,
  metadata: Internal,
): { entity?: string; type: Type } {
  const node = metadata && session.classNodeOf(metadata.target);
  const one: Type =
    node && !method.includes('Raw') ? { kind: 'object', node, typeArguments: new Map() } : ANY;
  const many: Type = { kind: 'list', of: one };
  const entity: string | undefined = metadata?.name;
  if (method.includes('AndCount'))
    return { entity, type: { kind: 'tuple', members: [many, NUMBER] } };
  if (/^(?:getCount|count|sum|average|m..imum)/.test(method)) return { entity, type: NUMBER };
  if (/^(?:getE|e)xist/.test(method)) return { entity, type: BOOLEAN };
  if (/^(?:getOne|findOne|loadOne|preload|reload)|Tree$/.test(method)) return { entity, type: one };
  return { entity, type: /^(?:find|loadMany|get(?:Raw)?Many)/.test(method) ? many : ANY };
}
