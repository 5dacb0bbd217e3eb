import { classMember } from '../../../evaluator/classes';
import { ClassValue, ObjectValue, type Value } from '../../../evaluator/values';
import type { Lowering } from '../../queries/lowering';
import type { Internal, Typeorm } from '../library';
import { BuilderArguments } from './builder-arguments';
import { isPlus, isPlusMissing, needPlus } from './plus-support';
import type { TypeormSession } from './typeorm-session';

/**
 * Gets typeorm-plus ready to send a call. It reads an entity's scopes from the static `scope` of its
 * class, which the stand-in classes lack. Where the scopes cannot be applied, the query says so.
 */
export function preparePlus(
  session: TypeormSession,
  lowering: Lowering,
  method: string,
  metadata: Internal,
): void {
  const { typeorm } = session;
  if (!isPlus(typeorm)) return;
  if (hasScopes(typeorm)) return lendScopes(session, lowering);
  if (!metadata) return;

  const isScoped = /^(?:find|count|get)/.test(method) && hasDefault(session, lowering, metadata);
  if (isScoped && isPlusMissing(typeorm)) needPlus(lowering, `The scope of ${metadata.name}`);
  else if (isScoped)
    lowering.note(
      `typeorm-plus ${typeorm.info.version} has no scopes, so the static \`scope\` of ${metadata.name} has no effect.`,
    );
  if (isPlusMissing(typeorm) && metadata.deleteDateColumn)
    lowering.note(
      `typeorm-plus is not loaded, so soft delete is shown as TypeORM ${typeorm.info.version} does it, which differs in joins.`,
    );
}

/** 0.0 has them, and 0.1 does not, although its manual still describes them. */
function hasScopes({ index }: Typeorm): boolean {
  return 'setScope' in index.SelectQueryBuilder.prototype;
}

/** A scope is evaluated only when it is asked for, so that the others add no gaps to the query. */
function lendScopes(session: TypeormSession, lowering: Lowering): void {
  const { evaluator, node } = lowering;
  for (const metadata of session.metadata.dataSource.entityMetadatas) {
    if (typeof metadata.target !== 'function') continue;
    const get = (_: object, name: string): unknown => {
      const scopes = scopesOf(session, lowering, metadata);
      const condition = scopes && evaluator.member(scopes, name, node);
      const args = new BuilderArguments(session, undefined, lowering, metadata);
      return condition && args.lower('andWhere', [condition])?.[0];
    };
    metadata.target.scope = new Proxy({}, { get });
  }
}

function hasDefault(session: TypeormSession, lowering: Lowering, metadata: Internal): boolean {
  const scopes = scopesOf(session, lowering, metadata);
  return scopes instanceof ObjectValue ? scopes.members.has('default') : scopes !== undefined;
}

function scopesOf(session: TypeormSession, lowering: Lowering, metadata: Internal): Value {
  const { evaluator, node } = lowering;
  const klass = session.classOfTarget(metadata.target);
  return klass instanceof ClassValue
    ? classMember(klass, klass, 'scope', { evaluator, node })?.value
    : undefined;
}
