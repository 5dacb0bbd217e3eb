import { ancestryOf } from '../../../adapter/classes/mapping';
import type { Lowering } from '../../../adapter/queries/lowering';
import { Unknown } from '../../../evaluator/values/unknown';
import type { Value } from '../../../evaluator/values/values';
import type { Internal } from '../library';
import { entityOptionsOf } from '../mapping/decorations';
import type { MikroOrmSession } from './mikro-orm-session';

const LISTENS =
  /\bimplements\s+(?:[\w<>, ]*,\s*)?EventSubscriber\b|\.(?:registerSubscriber|addHook)\(/;

export interface EntityEvent {
  readonly value: Value;
  readonly meta: Internal;
  /** As in `@BeforeCreate`. */
  readonly event: string;
}

/** Evaluates the hooks of entities that are written. `write` comes between those before and those after. */
export function runHooks(
  session: MikroOrmSession,
  events: readonly EntityEvent[],
  lowering: Lowering,
  write: () => void,
): void {
  const { evaluator, entities, executions, workspace, context } = session;
  const { trace, node } = lowering;
  const gap = (message: string): void => void trace.gaps.push({ node, message });
  const run = (time: string): void => {
    for (const { value, meta, event } of events) {
      const mapping = entities.mappingOf(meta);
      const parts = mapping ? ancestryOf(mapping).toReversed() : [];
      if (parts.some((part) => entityOptionsOf(part).hooks))
        gap(`The hooks of ${meta.className} are not followed, and may change what is written.`);
      for (const { decorator, property = '', node: place } of parts.flatMap(
        ({ decorations }) => decorations,
      )) {
        if (decorator !== time + event) continue;
        const before = executions.length;
        const args = new Unknown('args', place);
        lowering.decide(() =>
          evaluator.call(evaluator.member(value, property, place), [args], place, value),
        );
        if (executions.length > before || args.members.has('em') || args.holdsAssigned)
          gap(
            `The hook ${meta.className}.${property}() may send statements of its own, which are not shown.`,
          );
      }
    }
  };
  run('Before');
  write();
  run('After');

  const listens = (file: string): boolean =>
    !workspace.listing.isTest(file) && /mikro-orm/.test(workspace.store.text(file) ?? '');
  const hasSubscribers =
    context.application.configurations[0]?.hasSubscribers ||
    workspace.filesMatching(LISTENS).some(listens);
  if (events.length && hasSubscribers)
    gap("The project's event subscribers are not followed, and may change what is written.");
}
