import { ts } from 'ts-morph';
import type { CheckedApp, CheckedProject } from '../../../../checks/checked-project';
import type { Report, Rule } from '../../../../checks/rule';
import { removal } from '../../../../edits/code-style';
import type { DeclaredRelation, EntityFacts } from '../../../../model/facts';
import type { RelationKind } from '../../../../model/schema';
import { descendants, nameOf, spanOf } from '../../../../workspace/syntax';
import { addDecorator, decoratorNamed, propertyAt } from '../support/members';
import { DECORATOR_OF, namedInverse, relationsBack } from '../support/relations';

export const missingJoinOwner: Rule = {
  id: 'missing-join-owner',
  severity: 'warning',
  summary:
    '@JoinColumn or @JoinTable is on neither side, on both, or on the wrong kind of relation.',
  *check(project) {
    for (const [relation, entity, app] of project.declaredRelations()) {
      const ownership = checkOwnership(relation, entity, app, project);
      if (ownership) yield ownership;
      else yield* ignoredDecorators(relation, project);
    }
  },
};

type JoinDecorator = 'JoinColumn' | 'JoinTable';

/** The decorator that TypeORM reads on each kind of relation. */
const READS: Partial<Record<RelationKind, JoinDecorator>> = {
  'one-to-one': 'JoinColumn',
  'many-to-one': 'JoinColumn',
  'many-to-many': 'JoinTable',
};

const MAKES: Record<JoinDecorator, string> = {
  JoinColumn: 'foreign key',
  JoinTable: 'junction table',
};

function checkOwnership(
  relation: DeclaredRelation,
  entity: EntityFacts,
  app: CheckedApp,
  project: CheckedProject,
): Report | undefined {
  const { kind, span } = relation;
  const decorator = READS[kind];
  const target = app.targetOf(relation);
  if (!decorator || kind === 'many-to-one' || !target || !entity.fullyResolved) return undefined;

  const inverse =
    namedInverse(relation, target) ??
    relationsBack(target, entity, app).find((back) => back.inverse === relation.property);
  // An inverse side of another kind is a different mistake, which inverse-mismatch reports.
  if (inverse && inverse.kind !== kind) return undefined;
  const other = inverse === relation ? undefined : inverse;
  const otherName = `${target.name}.${other?.property}`;
  const isOtherOwner = other !== undefined && has(other, decorator);

  if (has(relation, decorator)) {
    if (!isOtherOwner) return undefined;
    const junction = junctionNameOf(relation, project);
    if (junction && junction === junctionNameOf(other, project)) return undefined;
    const outcome =
      kind === 'many-to-many'
        ? 'TypeORM makes two junction tables, and uses the one that it builds last'
        : 'each gets a foreign key of its own, and the two can disagree';
    const message = `Both this side and ${otherName} have @${decorator}(), so ${outcome}. Keep it on one side.`;
    return { message, span };
  }
  if (isOtherOwner) return undefined;

  const wrong = decorator === 'JoinColumn' ? 'JoinTable' : 'JoinColumn';
  const lack = other ? `Neither this side nor ${otherName} has` : 'This relation lacks';
  const property = propertyAt(project, span);
  const fix = property && addDecorator(property, decorator, app.schema);
  const message =
    `${lack} @${decorator}(), so there is no ${MAKES[decorator]}, and loading it fails.` +
    (has(relation, wrong) ? ` @${wrong}() has no effect on a ${DECORATOR_OF[kind]}.` : '');
  return { message, span, fix };
}

function* ignoredDecorators(
  relation: DeclaredRelation,
  project: CheckedProject,
): Generator<Report> {
  for (const name of ['JoinColumn', 'JoinTable'] as const) {
    if (!has(relation, name) || READS[relation.kind] === name) continue;
    const property = propertyAt(project, relation.span);
    const decorator = property && decoratorNamed(property, name);
    yield {
      message: `@${name}() has no effect on a ${DECORATOR_OF[relation.kind]}.`,
      span: decorator ? spanOf(decorator) : relation.span,
      fix: decorator && { title: `Remove @${name}()`, edits: [removal(decorator)] },
      mild: true,
    };
  }
}

/** As written. Two owners that name the same junction table share it. */
function junctionNameOf({ span }: DeclaredRelation, project: CheckedProject): string | undefined {
  const property = propertyAt(project, span);
  const decorator = property && decoratorNamed(property, 'JoinTable');
  const members = decorator ? descendants(decorator, ts.isPropertyAssignment) : [];
  const isOwnName = (member: ts.Node): boolean =>
    nameOf(member) === 'name' && member.parent.parent === decorator?.expression;
  return members.find(isOwnName)?.initializer.getText();
}

function has(relation: DeclaredRelation, decorator: JoinDecorator): boolean {
  return decorator === 'JoinColumn' ? relation.hasJoinColumn : relation.hasJoinTable;
}
