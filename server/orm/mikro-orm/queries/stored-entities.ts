import { Unknown } from '../../../evaluator/values/unknown';
import type { Internal } from '../library';
import type { Arguments } from './arguments';
import type { Entities } from './entities';
import type { Run } from './run';

/**
 * The real, managed entity that an unknown stands for. Its query is run again, so that it has the
 * relations that the code loaded. One that comes from elsewhere has only its key.
 */
export function storedEntity(
  unknown: Unknown,
  meta: Internal,
  entities: Entities,
  lower: Arguments,
): (run: Run) => Promise<Internal> {
  const { evaluator, node } = lower.lowering;
  const key = lower.keyOf(unknown, meta);
  const checked: Internal[] = meta.props.filter(
    (property: Internal) => property.version || property.concurrencyCheck,
  );
  const versions = checked.map(({ name }) => [
    name,
    lower.value(evaluator.member(unknown, name, node)),
  ]);
  const isRelated = unknown.parent !== undefined && entities.of(unknown.parent.of) !== undefined;
  return async (run) => {
    const found = await locate(unknown, entities, run);
    if (run.api.Utils.isEntity(found)) return found;
    const reference = run.em.getReference(meta.class, key);
    if (isRelated) return reference;
    const keys = meta.primaryKeys.map((name: string) => [name, reference[name]]);
    return run.em.merge(meta.class, Object.fromEntries([...keys, ...versions]), { refresh: true });
  };
}

async function locate(unknown: Unknown, entities: Entities, run: Run): Promise<Internal> {
  const origin = entities.origins.get(unknown.tag);
  if (origin && !run.made.has(origin)) {
    // It ran before the changes that are pending now, and must not flush them.
    run.em.setFlushMode('commit');
    // Where the library throws, that is the other query's to tell.
    run.made.set(
      origin,
      await Promise.resolve(run)
        .then(origin.load)
        .catch(() => undefined),
    );
    run.em.setFlushMode(undefined);
  }
  if (origin) return unwrapped(run.made.get(origin), run);
  const { of, key } = unknown.parent ?? {};
  if (!of || !entities.heldBy(of)) return undefined;
  const holder = run.made.get(of.members) ?? (await locate(of, entities, run));
  const index = of.elements.findIndex(
    (element) => element instanceof Unknown && element.members === unknown.members,
  );
  return unwrapped(holder?.[key ?? index], run);
}

function unwrapped(value: Internal, { api }: Run): Internal {
  if (value instanceof api.Collection) return value.isInitialized() ? value.getItems() : undefined;
  return value instanceof api.Reference ? value.unwrap() : value;
}
