import { ts } from 'ts-morph';
import type { ArgumentFacts, CallFacts } from '../../model/facts';
import type { Library } from '../../model/schema';
import { boundNames } from '../../workspace/declarations';
import { chainStart, descendants, nameOf, spanOf } from '../../workspace/syntax';
import type { CheckedProject } from '../checked-project';
import type { Rule } from '../rule';
import { callAt, WHERE_METHOD } from '../support/calls';

export const undefinedInWhere: Rule = {
  id: 'undefined-in-where',
  severity: 'warning',
  summary: 'A value in a where object may be undefined.',
  *check(project) {
    for (const [query, { schema }] of project.queries()) {
      for (const call of query.calls) {
        const effect = effectOf(call, schema.library);
        for (const [property, value] of undefinedMembers(whereOf(call))) {
          const member = memberNamed(property, call, project);
          if (!isCredible(value, member)) continue;
          yield {
            message:
              `The value for "${property}" may be undefined, and then ` +
              `TypeORM ${schema.library.version} ${effect}.`,
            span: member ? spanOf(member) : call.span,
            // Matching no row does no harm, and a list that widens is the usual optional filter.
            mild:
              effect === EFFECTS.matchesNone ||
              effect === EFFECTS.widens ||
              !isUnguarded(value, member, effect),
          };
        }
      }
    }
  },
};

const EFFECTS = {
  throws: 'throws, unless the data source sets invalidWhereValuesBehavior',
  widens: 'leaves the condition out',
  matchesAny: 'leaves the condition out, so an unrelated row can match',
  matchesNone: 'compares the column with NULL, so no row matches',
};

const TAKES_CONDITIONS =
  /By(OrFail)?$|^(update|delete|softDelete|restore|increment|decrement|sum|average|minimum|maximum)$/;
const TAKES_OPTIONS = /^(find|findOne|findOneOrFail|findAndCount|count|exists?|setFindOptions)$/;
const REQUEST_CONTEXT = /^(ctx|context|req|request|session)$/;
const WRITES = /^(update|delete|softDelete|restore|increment|decrement)$/;

function effectOf({ method }: CallFacts, { name, version }: Library): string {
  const isLegacy = name === 'typeorm-plus' || version.startsWith('0.2.');
  if (isLegacy || WHERE_METHOD.test(method)) return EFFECTS.matchesNone;
  if (!version.startsWith('0.')) return EFFECTS.throws;
  if (WRITES.test(method)) return EFFECTS.matchesNone;
  return /^(findOne|exist)/.test(method) ? EFFECTS.matchesAny : EFFECTS.widens;
}

function whereOf({ method, arguments: values }: CallFacts): ArgumentFacts | undefined {
  if (WHERE_METHOD.test(method)) return values[0];
  // An entity manager takes the entity first. The last object of update() holds the new values.
  const candidates = method === 'update' ? values.slice(0, -1) : values;
  const given = candidates.find(({ kind }) => kind === 'object' || kind === 'list');
  if (TAKES_OPTIONS.test(method)) return given?.kind === 'object' ? given.members.where : undefined;
  return TAKES_CONDITIONS.test(method) && !/(order|group)By$/i.test(method) ? given : undefined;
}

function* undefinedMembers(where: ArgumentFacts | undefined): Generator<[string, ArgumentFacts]> {
  if (where?.kind === 'list') for (const item of where.items) yield* undefinedMembers(item);
  if (where?.kind !== 'object') return;
  for (const [property, value] of Object.entries(where.members)) {
    const isUndefined = value.kind === 'literal' && value.value === undefined;
    if (isUndefined || (value.kind === 'unknown' && value.maybeUndefined)) yield [property, value];
    else yield* undefinedMembers(value);
  }
}

function memberNamed(
  property: string,
  call: CallFacts,
  project: CheckedProject,
): ts.Node | undefined {
  return callAt(project, call)
    ?.arguments.flatMap((argument) => descendants(argument, ts.isObjectLiteralElement))
    .find((candidate) => nameOf(candidate) === property);
}

/**
 * With `!` or `as`, the author vouches for the value. A plain `undefined` counts only where it is
 * written out: one that was worked out holds for the path that was evaluated, if that can happen.
 */
function isCredible(value: ArgumentFacts, member: ts.Node | undefined): boolean {
  const written = valueOf(member);
  if (written && (ts.isNonNullExpression(written) || ts.isAsExpression(written))) return false;
  return value.kind === 'unknown' || /\bundefined\b/.test(written?.getText() ?? '');
}

/**
 * Whether the function itself takes the value as optional. What comes from a request's context, or
 * through a local constant, has mostly been checked in a way that its type does not show. And an
 * `undefined` in a branch is meant, where TypeORM accepts it.
 */
function isUnguarded(value: ArgumentFacts, member: ts.Node | undefined, effect: string): boolean {
  const written = valueOf(member);
  if (value.kind !== 'unknown')
    return effect === EFFECTS.throws || written?.getText() === 'undefined';
  const start = written && chainStart(written);
  if (!written || !start || !ts.isIdentifier(start) || REQUEST_CONTEXT.test(start.text))
    return false;
  // Many projects type every member of an entity as optional, its id above all.
  const isDoubtful = effect === EFFECTS.throws || /\.id$/.test(written.getText());
  if (start !== written && isDoubtful) return false;
  const takesIt = (node: ts.Node): boolean =>
    ts.isFunctionLike(node) &&
    node.parameters.some(({ name }) => boundNames(name).includes(start.text));
  return ts.findAncestor(start, takesIt) !== undefined;
}

function valueOf(member: ts.Node | undefined): ts.Expression | undefined {
  if (member && ts.isShorthandPropertyAssignment(member)) return member.name;
  return member && ts.isPropertyAssignment(member) ? member.initializer : undefined;
}
