import { Unknown } from '../../../../evaluator/values/unknown';
import {
  Instance,
  type CallSite,
  type Found,
  type Value,
} from '../../../../evaluator/values/values';
import type { Internal } from '../../internal';
import { Repository } from '../repository';
import type { TypeormSession } from '../typeorm-session';
import { PERSISTS } from '../vocabulary';
import { persist } from './persist';
import { mappedNames } from './properties';

/** The methods that `BaseEntity` gives an entity, and that send SQL. */
export function isActiveRecordMethod(name: string): boolean {
  return PERSISTS.test(name) || name === 'reload';
}

export function callActiveRecord(
  session: TypeormSession,
  entity: Instance | Unknown,
  method: string,
  args: readonly Value[],
  site: CallSite,
): Found {
  const metadata: Internal = session.entityOfValue(entity) && session.metadataOfInstance(entity);
  if (!metadata) return undefined;
  if (method !== 'reload')
    return { value: persist(session, { method, metadata, args: [entity, ...args] }, site) };
  const loaded = new Repository(session, metadata).execute(method, [entity], site);
  for (const name of mappedNames(metadata, ''))
    if (!metadata.findRelationWithPropertyPath(name))
      entity.members.set(name, site.evaluator.member(loaded, name, site.node));
  return { value: undefined };
}
