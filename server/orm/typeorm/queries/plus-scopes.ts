import type { Lowering } from '../../../adapter/queries/lowering';
import type { Sent } from '../../../adapter/queries/trace';
import { classMember } from '../../../evaluator/syntax/classes';
import { ClassValue, ObjectValue, type Value } from '../../../evaluator/values/values';
import { placeholderCount } from '../../../sql/raw-statement';
import type { Internal } from '../internal';
import type { Typeorm } from '../library';
import { BuilderArguments } from './builder-arguments';
import { recordWithListeners, type Call } from './listeners/record';
import { isPlus, isPlusMissing, needPlus } from './plus-support';
import type { TypeormSession } from './typeorm-session';

/**
 * Records what a call sends. typeorm-plus reads an entity's scopes from the static `scope` of its
 * class, so the stand-in classes are lent one. Where scopes cannot be applied, the query says so.
 */
export async function recordWithScopes(session: TypeormSession, call: Call): Promise<Sent> {
  const { typeorm } = session;
  const { metadata, lowering } = call;
  if (!isPlus(typeorm) || !hasScopes(typeorm)) {
    if (isPlus(typeorm) && metadata) tellWhatIsLeftOut(session, call);
    return recordWithListeners(session, call);
  }
  lendScopes(session, lowering);
  const sent = await recordWithListeners(session, call);
  if (sent.statements.some(({ sql, parameters }) => placeholderCount(sql) > parameters.length))
    lowering.trace.gaps.push({ node: lowering.node, message: LOST_PARAMETER });
  return sent;
}

const LOST_PARAMETER =
  'Postgres rejects this query: typeorm-plus loses a parameter where a scope and a `where` object both bind values. Write one of them as SQL text.';

function tellWhatIsLeftOut(session: TypeormSession, { method, metadata, lowering }: Call): void {
  const { typeorm } = session;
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
