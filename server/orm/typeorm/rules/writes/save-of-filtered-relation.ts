import { ts } from 'ts-morph';
import type { CheckedApp, CheckedProject } from '../../../../checks/checked-project';
import type { Rule } from '../../../../checks/rule';
import { memberOf, partingCall, textOf } from '../../../../checks/support/queries';
import type { CallFacts, TextFacts } from '../../../../model/facts';
import type { Relation } from '../../../../model/schema';
import type { Span } from '../../../../model/source';
import { descendants, homeOf } from '../../../../workspace/syntax';
import { sqlTextsOf, WHERE_METHOD } from '../support/calls';
import { propertyAt } from '../support/members';
import { isToMany } from '../support/relations';

export const saveOfFilteredRelation: Rule = {
  id: 'save-of-filtered-relation',
  severity: 'warning',
  summary: 'An entity is saved with a to-many relation that was loaded only in part.',
  *check(project) {
    for (const [
      {
        member,
        calls: [save],
      },
      app,
    ] of project.sent()) {
      const [given] = member === 'save' && save ? save.arguments : [];
      for (const saved of given?.kind === 'list' ? given.items : [given]) {
        const { entity, calls = [] } = (saved?.kind === 'unknown' && saved.loadedBy) || {};
        const [load] = calls;
        if (!save || !load) continue;
        const span = partingCall(save, load);
        for (const relation of app.entity(entity)?.relations ?? []) {
          const { property } = relation;
          if (!isToMany(relation) || !isFiltered(property, calls)) continue;
          if (keepsOthers(relation, app, project) || isReplacedBefore(span, property, project))
            continue;
          const message =
            `"${property}" was loaded with a filter, and save() takes it for the whole list: the rows ` +
            'that were left out are detached. Use update(), or load the entity without that relation.';
          yield { message, span };
        }
      }
    }
  },
};

function isFiltered(property: string, calls: readonly CallFacts[]): boolean {
  return calls.some(
    (call) => isFilteredFind(property, call) || isFilteredJoin(property, call, calls),
  );
}

/** A condition on a relation that is also loaded narrows the join that loads it. */
function isFilteredFind(property: string, call: CallFacts): boolean {
  const [options] = call.arguments;
  const relations = memberOf(options, 'relations');
  const isLoaded =
    relations?.kind === 'list'
      ? relations.items.some((item) => textOf(item)?.split('.')[0] === property)
      : memberOf(relations, property) !== undefined;
  return (
    isLoaded &&
    memberOf(memberOf(options, 'where'), property)?.kind === 'object' &&
    textOf(memberOf(options, 'relationLoadStrategy')) !== 'query'
  );
}

function isFilteredJoin(property: string, join: CallFacts, calls: readonly CallFacts[]): boolean {
  const [path, alias, condition] = join.arguments.map(textOf);
  const main = textOf(calls[0]?.arguments[0]);
  if (!join.method.endsWith('JoinAndSelect') || path !== `${main}.${property}`) return false;
  const isTested = ({ text }: TextFacts): boolean =>
    [...text.matchAll(/(\w+)"?\./g)].some(([, name]) => name === alias);
  return (
    condition !== undefined ||
    calls.some((call) => WHERE_METHOD.test(call.method) && sqlTextsOf(call).some(isTested))
  );
}

function keepsOthers(
  { span, target, inverse }: Relation,
  app: CheckedApp,
  project: CheckedProject,
): boolean {
  const other = app.entity(target)?.relations.find(({ property }) => property === inverse);
  const textAt = (at: Span | undefined): string => (at && propertyAt(project, at)?.getText()) ?? '';
  return (
    /persistence:\s*false/.test(textAt(span)) ||
    /orphanedRowAction:\s*.disable/.test(textAt(other?.span))
  );
}

function isReplacedBefore(span: Span, property: string, project: CheckedProject): boolean {
  const call = project.nodeAt(span);
  const before = call ? descendants(homeOf(call), ts.isPropertyAccessExpression) : [];
  return before.some(
    (access) =>
      access.name.text === property &&
      access.end < (call?.pos ?? 0) &&
      (ts.isDeleteExpression(access.parent) ||
        (ts.isBinaryExpression(access.parent) &&
          access.parent.left === access &&
          access.parent.operatorToken.getText() === '=' &&
          !access.parent.right.getText().includes(access.getText()))),
  );
}
