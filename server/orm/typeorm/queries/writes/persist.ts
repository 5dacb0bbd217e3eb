import type { Lowering } from '../../../../adapter/queries/lowering';
import { Trace, type Sent } from '../../../../adapter/queries/trace';
import { given, STRING } from '../../../../evaluator/types/type';
import { Unknown } from '../../../../evaluator/values/unknown';
import type { CallSite, Value } from '../../../../evaluator/values/values';
import type { Internal } from '../../internal';
import { recordWithScopes } from '../plus-scopes';
import { resultOf } from '../results';
import { shapeOfEntity } from '../shape';
import type { TypeormSession } from '../typeorm-session';
import { noteRemoved } from './after-writing';
import { isList } from './entity-values';
import { PersistedEntities } from './persisted-entities';
import { StoredRows } from './stored-rows';

/** A call of `save`, `remove`, `softRemove` or `recover`. */
export interface Persist {
  readonly method: string;
  readonly metadata: Internal;
  readonly args: readonly Value[];
  /** Set where no entity is named, so that each one's own class tells its table. */
  readonly isByClass?: boolean;
}

/** Notes the call, and gives what it resolves to: the entities that it was given. */
export function persist(session: TypeormSession, call: Persist, site: CallSite): Value {
  const { method, metadata, args, isByClass } = call;
  const [target, options] = args;
  const trace = new Trace();
  const lowering = session.touch(trace, method, args, site);
  const entities = new PersistedEntities(session, lowering, method);
  let send = (): Promise<Sent> => Promise.resolve({ statements: [] });
  try {
    const { manager } = session.metadata.dataSource;
    if (!manager[method]) throw new Error(session.missingMethod(method));
    const lower = (entity: Value): Internal =>
      entities.whole(entity, (isByClass && session.metadataOfInstance(entity)) || metadata);
    const real = isList(target) ? entities.values.itemsOf(target).map(lower) : lower(target);
    const settings = settingsOf(options, lowering);
    const path = new Unknown("the parent's path", site.node, given(STRING));
    const stored = new StoredRows(entities.storedRows(), Boolean(settings.chunk), () =>
      lowering.parameter(path),
    );
    const isMixed = isByClass && [real].flat().every((each) => each?.constructor !== Object);
    const run = (): Promise<unknown> =>
      isMixed ? manager[method](real, settings) : manager[method](metadata.target, real, settings);
    send = () => recordWithScopes(session, { method, metadata, lowering, run, stored });
    if (method === 'save') entities.noteSaved();
    if (method === 'remove')
      for (const entity of entities.values.relatedIn(target))
        noteRemoved(entities.values, entity, metadata);
  } catch (error) {
    trace.noteThrown(error, site.node);
  }
  if (metadata.treeType === 'nested-set')
    lowering.note(
      'The bounds that TypeORM writes into the SQL depend on the tree, and are made up.',
    );
  const sendable = { trace, send, shape: () => shapeOfEntity(metadata) };
  session.execute(sendable, method, resultOf(session, method, metadata), site);
  return target;
}

/** The options that change what is sent. */
function settingsOf(options: Value, lowering: Lowering): Record<string, unknown> {
  const entries = lowering.entries(options, 'The options object') ?? [];
  const lower = (key: string, value: Value): unknown =>
    key === 'chunk'
      ? lowering.number(value)
      : value instanceof Unknown
        ? lowering.flag(value)
        : value;
  return Object.fromEntries(
    entries
      .filter(([key]) => /^(?:chunk|reload|listeners)$/.test(key))
      .map(([key, value]) => [key, lower(key, value)]),
  );
}
