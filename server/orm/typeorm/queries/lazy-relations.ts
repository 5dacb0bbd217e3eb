import { ts } from 'ts-morph';
import { rowLoopOf } from '../../../adapter/queries/row-queries';
import { Trace, type Sent } from '../../../adapter/queries/trace';
import { problemAt } from '../../../adapter/source-places';
import { Unknown } from '../../../evaluator/values/unknown';
import type { CallSite, Instance } from '../../../evaluator/values/values';
import { spanOf } from '../../../workspace/syntax';
import type { Internal } from '../internal';
import { recordWithScopes } from './plus-scopes';
import { resultOf } from './results';
import type { TypeormSession } from './typeorm-session';
import { RealEntities } from './writes/real-entities';
import { bareSelection } from './writes/selection';

/** Reading a lazy relation sends a statement, unless the entity holds the relation already. */
export function readLazyRelation(
  session: TypeormSession,
  entity: Unknown | Instance,
  name: string,
  site: CallSite,
): void {
  const { node } = site;
  const isWritten =
    ts.isBinaryExpression(node.parent) &&
    node.parent.left === node &&
    node.parent.operatorToken.kind === ts.SyntaxKind.EqualsToken;
  const isNamed =
    ts.isPropertyAccessExpression(node) ||
    ts.isElementAccessExpression(node) ||
    (ts.isBindingElement(node) && !node.dotDotDotToken);
  if (isWritten || !isNamed) return;
  const metadata = session.rows.selectionOf(entity)?.metadata ?? session.metadataOfInstance(entity);
  const relation = metadata?.findRelationWithPropertyPath(name);
  if (!relation?.isLazy) return;
  if (session.options.purpose === 'facts') return noteIfPerRow(session, entity, relation, node);

  const held = entity.members.get(name);
  const isHeld = held !== undefined && !session.rows.isMissing(held);
  if (isHeld || session.rows.selectionOf(entity)?.related(relation)) {
    const message = `\`${name}\` is loaded by now, so reading it sends no statement.`;
    return void session.blocked.set(node, problemAt(node, message));
  }
  const trace = new Trace();
  const lowering = session.touch(trace, name, [], site);
  if (session.rows.selectionOf(entity)?.isAssumed)
    lowering.note(`\`${name}\` is taken not to be loaded yet.`);
  const real = new RealEntities(session, lowering).key(entity, metadata);
  const method = relation.isOneToMany || relation.isManyToMany ? 'loadMany' : 'loadOne';
  const run = (): Promise<unknown> => Object.assign(metadata.create(), real)[name];
  const send = (): Promise<Sent> => recordWithScopes(session, { method, metadata, lowering, run });
  const inverse = relation.inverseEntityMetadata;
  const result = session.execute({ trace, send }, method, resultOf(session, method, inverse), site);
  if (entity instanceof Unknown) result.parent = { of: entity, key: name };
  session.rows.noteLoaded(result, () => bareSelection(inverse));
  entity.members.set(name, result);
}

function noteIfPerRow(
  session: TypeormSession,
  entity: Unknown | Instance,
  { propertyPath, inverseEntityMetadata }: Internal,
  node: ts.Node,
): void {
  const loop = rowLoopOf(session.evaluator.iterations);
  if (loop?.row !== entity) return;
  session.lazyLoads.push({
    span: spanOf(ts.isPropertyAccessExpression(node) ? node.name : node),
    kind: 'lazy-relation',
    member: propertyPath,
    rowEntity: loop.entity,
    queriedEntity: inverseEntityMetadata.name,
    rowProperties: [propertyPath],
    calls: loop.trace.calls,
  });
}
