import { ts } from 'ts-morph';
import type { CheckedProject } from '../../../../checks/checked-project';
import type { Report, Rule } from '../../../../checks/rule';
import { ancestorsOf } from '../../../../checks/support/control-flow';
import { callAt, memberOf } from '../../../../checks/support/queries';
import type { ArgumentFacts, CallFacts, SentQuery, UnknownFacts } from '../../../../model/facts';
import type { Entity } from '../../../../model/schema';
import type { Span } from '../../../../model/source';
import { descendants, nameOf, perNode, unwrap } from '../../../../workspace/syntax';
import { decoratorNamed } from '../support/members';

export const listenerSkipped: Rule = {
  id: 'listener-skipped',
  severity: 'warning',
  summary:
    'A plain object is written, so the listener that guards one of its columns does not run.',
  *check(project) {
    for (const [query, app] of project.sent()) {
      const entity = app.entity(query.entity);
      for (const { rows, events } of entity ? query.calls.flatMap(writeOf) : []) {
        const listeners = listenersOf(entity as Entity, project).filter((listener) =>
          events.some((event) => decoratorNamed(listener, event)),
        );
        for (const listener of listeners) {
          for (const row of rows) yield* reportsOn(row, listener, query, project);
        }
      }
    }
  },
};

function* reportsOn(
  row: ArgumentFacts,
  listener: ts.MethodDeclaration,
  query: SentQuery,
  project: CheckedProject,
): Generator<Report> {
  if (row.kind === 'object' ? row.isInstance : row.kind !== 'unknown' || mayBeInstance(row, query))
    return;
  const inputs = inputsOf(listener);
  const outputs = assignmentsIn(listener).flatMap(({ left }) => propertyOf(left) ?? []);
  const keys = row.keys ?? (row.kind === 'object' ? Object.keys(row.members) : []);
  const property = keys.find((key) => inputs.includes(key) && !isEmpty(memberOf(row, key)));
  // A write that brings along all that the listener would derive has done its work.
  const derived = outputs.filter((output) => !inputs.includes(output));
  const isDoneByHand =
    !outputs.includes(property ?? '') && derived.every((key) => keys.includes(key));
  if (!property || isDoneByHand) return;

  const value = memberOf(row, property);
  const origin = value?.kind === 'unknown' && value.origin && project.nodeAt(value.origin);
  const spells = (span: Span): boolean =>
    new RegExp(`\\b${property}\\b`).test(callAt(project, { span })?.getText() ?? '');
  const span = query.path.findLast(spells) ?? query.path.at(-1);
  if (!span) return;
  yield {
    message:
      `This writes "${property}" from a plain object, so ${query.entity}.${nameOf(listener)}() does not ` +
      'run. Pass an entity, as create() makes one, or do the same work here.',
    span,
    // A value that a call made may have been through that work already.
    mild:
      Boolean(origin && ts.isCallExpression(unwrap(origin as ts.Expression))) ||
      (row.kind === 'unknown' && !PLAIN_TYPE.test(row.type)),
  };
}

/** What has an interface's type may be an entity all the same. */
const PLAIN_TYPE = /^\{|(Dto|DTO|Input|Body|Payload|Request|Args)\b/;

function mayBeInstance({ type, loadedBy }: UnknownFacts, { entity }: SentQuery): boolean {
  return loadedBy !== undefined || type.split(/\W+/).includes(entity ?? '');
}

function isEmpty(value: ArgumentFacts | undefined): boolean {
  return value?.kind === 'literal' && (value.value === undefined || value.value === null);
}

/** The rows that a call writes, and the listeners that entities would get. */
function writeOf({
  method,
  arguments: values,
}: CallFacts): { rows: readonly ArgumentFacts[]; events: string[] }[] {
  const given = values[method === 'update' ? values.length - 1 : 0];
  const rows = given?.kind === 'list' ? given.items : given ? [given] : [];
  if (/^(update|set)$/.test(method)) return [{ rows, events: ['BeforeUpdate'] }];
  if (/^(insert|upsert|values)$/.test(method)) return [{ rows, events: ['BeforeInsert'] }];
  return method === 'save' ? [{ rows, events: ['BeforeInsert', 'BeforeUpdate'] }] : [];
}

/** The methods of its own class, and of the base classes that declare its columns. */
function listenersOf(entity: Entity, project: CheckedProject): ts.MethodDeclaration[] {
  const classes = [entity, ...entity.fields].flatMap(
    ({ span }) => ts.findAncestor(project.nodeAt(span), ts.isClassLike) ?? [],
  );
  return [...new Set(classes)].flatMap(({ members }) => members.filter(ts.isMethodDeclaration));
}

/** The properties that a listener works other values out of. To fill in a default is not that. */
const inputsOf = perNode((listener: ts.MethodDeclaration): string[] => {
  const isOnlyTested = (read: ts.Node): boolean =>
    ancestorsOf(read).some((node) => {
      const { parent } = node;
      if (ts.isIfStatement(parent)) return parent.expression === node;
      if (ts.isConditionalExpression(parent)) return parent.condition === node;
      return (
        node === read &&
        ts.isBinaryExpression(parent) &&
        parent.left === node &&
        /^(=|\?\?=?|\|\|=?)$/.test(parent.operatorToken.getText())
      );
    });
  const reads = assignmentsIn(listener).length
    ? descendants(listener, ts.isPropertyAccessExpression)
    : [];
  return reads.filter((read) => !isOnlyTested(read)).flatMap((read) => propertyOf(read) ?? []);
});

function assignmentsIn(listener: ts.Node): ts.BinaryExpression[] {
  return descendants(listener, ts.isBinaryExpression).filter(
    ({ left, operatorToken }) => operatorToken.getText() === '=' && propertyOf(left),
  );
}

function propertyOf(node: ts.Node): string | undefined {
  return /^this\.(\w+)$/.exec(node.getText())?.[1];
}
