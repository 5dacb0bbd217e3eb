import { ts } from 'ts-morph';
import type { CheckedProject } from '../../../../checks/checked-project';
import type { Rule } from '../../../../checks/rule';
import { callAt } from '../../../../checks/support/queries';
import type { ArgumentFacts, CallFacts } from '../../../../model/facts';
import type { Library } from '../../../../model/library';
import { boundNames, declarationsOf } from '../../../../workspace/declarations';
import { chainStart, descendants, nameOf, spanOf } from '../../../../workspace/syntax';
import { WHERE_METHOD } from '../support/calls';

export const undefinedInWhere: Rule = {
  id: 'undefined-in-where',
  severity: 'warning',
  summary: 'A value in a where object may be undefined.',
  *check(project) {
    for (const [query, { schema }] of project.queries()) {
      for (const call of query.calls) {
        const effect = effectOf(call, schema.library);
        for (const [path, value] of undefinedMembers(whereOf(call))) {
          const member = memberAt(path, value, call, project);
          const origin = originOf(value, member);
          const verdict = origin && VERDICTS[origin][effect];
          if (!verdict) continue;
          yield {
            message:
              `The value for "${path.at(-1)}" may be undefined, and then ` +
              `TypeORM ${schema.library.version} ${EFFECTS[effect]}.`,
            span: member ? spanOf(member) : call.span,
            mild: verdict === 'mild',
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

type Effect = keyof typeof EFFECTS;

/** Why a value may be undefined. One that is always undefined counts as a parameter. */
type Origin = 'parameter' | 'property' | 'branch' | 'elsewhere';

/**
 * What is not listed is not reported. An unrelated row goes unnoticed, so it is always worth a
 * remark. Code that works has ruled out a throw in some way that its types may not show, and a
 * list that widens is the usual optional filter.
 */
const VERDICTS: Record<Origin, Partial<Record<Effect, 'grave' | 'mild'>>> = {
  parameter: { matchesAny: 'grave', throws: 'grave', widens: 'mild', matchesNone: 'mild' },
  property: { matchesAny: 'grave', throws: 'mild', widens: 'mild', matchesNone: 'mild' },
  branch: { matchesAny: 'mild', throws: 'grave' },
  elsewhere: { matchesAny: 'mild' },
};

const TAKES_CONDITIONS =
  /By(OrFail)?$|^(update|delete|softDelete|restore|increment|decrement|sum|average|minimum|maximum)$/;
const TAKES_OPTIONS = /^(find|findOne|findOneOrFail|findAndCount|count|exists?|setFindOptions)$/;
const REQUEST_CONTEXT = /^(ctx|context|req|request|session)$/;
const WRITES = /^(update|delete|softDelete|restore|increment|decrement)$/;

function effectOf({ method }: CallFacts, { name, version }: Library): Effect {
  const isLegacy = name === 'typeorm-plus' || version.startsWith('0.2.');
  if (isLegacy || WHERE_METHOD.test(method)) return 'matchesNone';
  if (!version.startsWith('0.')) return 'throws';
  if (WRITES.test(method)) return 'matchesNone';
  return /^(findOne|exist)/.test(method) ? 'matchesAny' : 'widens';
}

function whereOf({ method, arguments: values }: CallFacts): ArgumentFacts | undefined {
  if (WHERE_METHOD.test(method)) return values[0];
  // An entity manager takes the entity first. The last object of update() holds the new values.
  const candidates = method === 'update' ? values.slice(0, -1) : values;
  const given = candidates.find(({ kind }) => kind === 'object' || kind === 'list');
  if (TAKES_OPTIONS.test(method)) return given?.kind === 'object' ? given.members.where : undefined;
  return TAKES_CONDITIONS.test(method) && !/(order|group)By$/i.test(method) ? given : undefined;
}

/** Each with the keys that lead to it, such as `author`, `id`. */
function* undefinedMembers(
  where: ArgumentFacts | undefined,
  path: readonly string[] = [],
): Generator<[path: string[], value: ArgumentFacts]> {
  if (where?.kind === 'list') for (const item of where.items) yield* undefinedMembers(item, path);
  if (where?.kind !== 'object') return;
  for (const [property, value] of Object.entries(where.members)) {
    const isUndefined = value.kind === 'literal' && value.value === undefined;
    if (isUndefined || (value.kind === 'unknown' && value.maybeUndefined))
      yield [[...path, property], value];
    else yield* undefinedMembers(value, [...path, property]);
  }
}

/** Where the call's own arguments spell the condition out. `select` and `order` have the same keys. */
function memberAt(
  path: readonly string[],
  value: ArgumentFacts,
  call: CallFacts,
  project: CheckedProject,
): ts.Node | undefined {
  const wanted = (TAKES_OPTIONS.test(call.method) ? ['where', ...path] : path).join('.');
  const members = (callAt(project, call)?.arguments ?? []).flatMap((argument) =>
    descendants(argument, ts.isObjectLiteralElement).filter(
      (member) => keysDownTo(member, argument).join('.') === wanted,
    ),
  );
  // The alternatives in a list can test the same property.
  const text = value.kind === 'unknown' ? value.name : 'undefined';
  return members.find((member) => valueOf(member)?.getText() === text) ?? members[0];
}

function keysDownTo(node: ts.Node, argument: ts.Node): string[] {
  if (node === argument) return [];
  const key = ts.isObjectLiteralElement(node) ? nameOf(node) : undefined;
  return [...keysDownTo(node.parent, argument), ...(key === undefined ? [] : [key])];
}

/** Undefined where the author vouches for the value, with `!` or `as`. */
function originOf(value: ArgumentFacts, member: ts.Node | undefined): Origin | undefined {
  const written = valueOf(member);
  if (written && (ts.isNonNullExpression(written) || ts.isAsExpression(written))) return undefined;
  const text = written?.getText() ?? '';
  if (value.kind !== 'unknown') {
    // An `undefined` that was worked out holds only for the path that was evaluated.
    if (!/\bundefined\b/.test(text)) return undefined;
    return text === 'undefined' ? 'parameter' : 'branch';
  }
  const start = written && chainStart(written);
  if (!start || !isOwnParameter(start)) return 'elsewhere';
  if (start === written) return 'parameter';
  // Many projects type every member of an entity as optional, its id above all.
  return text.endsWith('.id') ? 'elsewhere' : 'property';
}

/** A request's context does not count: a guard has mostly checked it. */
function isOwnParameter(node: ts.Node): boolean {
  if (!ts.isIdentifier(node) || REQUEST_CONTEXT.test(node.text)) return false;
  const scope = ts.findAncestor(node, (around) => declares(around, node.text));
  return scope !== undefined && ts.isFunctionLike(scope);
}

function declares(scope: ts.Node, name: string): boolean {
  if (ts.isBlock(scope)) return declarationsOf(scope).value.has(name);
  return (
    ts.isFunctionLike(scope) &&
    scope.parameters.some((parameter) => boundNames(parameter.name).includes(name))
  );
}

function valueOf(member: ts.Node | undefined): ts.Expression | undefined {
  if (member && ts.isShorthandPropertyAssignment(member)) return member.name;
  return member && ts.isPropertyAssignment(member) ? member.initializer : undefined;
}
