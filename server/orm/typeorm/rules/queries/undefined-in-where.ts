import { ts } from 'ts-morph';
import type { CheckedApp, CheckedProject } from '../../../../checks/checked-project';
import type { Report, Rule } from '../../../../checks/rule';
import { isRuledOut } from '../../../../checks/support/narrowing';
import { callAt } from '../../../../checks/support/queries';
import type { ArgumentFacts, CallFacts, QueryFacts } from '../../../../model/facts';
import type { Library } from '../../../../model/library';
import { boundNames, declarationsOf } from '../../../../workspace/declarations';
import { chainStart, descendants, nameOf, spanOf } from '../../../../workspace/syntax';
import { WHERE_METHOD } from '../support/calls';

export const undefinedInWhere: Rule = {
  id: 'undefined-in-where',
  severity: 'warning',
  summary: 'A value in a where object may be undefined or null.',
  *check(project) {
    for (const [query, app] of project.queries()) {
      for (const call of query.calls) {
        const where = whereOf(call);
        for (const alternative of where?.kind === 'list' ? where.items : [where])
          yield* reportsOn(alternative, call, query, app, project);
      }
    }
  },
};

function* reportsOn(
  where: ArgumentFacts | undefined,
  call: CallFacts,
  query: QueryFacts,
  app: CheckedApp,
  project: CheckedProject,
): Generator<Report> {
  const { library } = app.schema;
  const effect = effectOf(call, library);
  for (const [path, value] of membersOf(where)) {
    if (!mayBeAbsent(value)) continue;
    const member = memberAt(path, value, call, project);
    const written = valueOf(member);
    const absence = absenceOf(value, written);
    const origin = absence && originOf(value, written);
    const verdict = origin && VERDICTS[origin][effect];
    if (!verdict || (written && isRuledOut(written))) continue;
    if (absence === 'null' && takesNull(library, project)) continue;
    // Beside a key, an optional filter can only narrow the one row.
    const isDropped = effect === 'matchesAny' || effect === 'widens';
    if (isDropped && origin !== 'null' && fixesRow(where, query, app)) continue;
    yield {
      message:
        `The value for "${path.at(-1)}" ${origin === 'null' ? 'is' : 'may be'} ${absence}, and then ` +
        `TypeORM ${library.version} ${EFFECTS[effect]}.${absence === 'null' ? ' Use IsNull().' : ''}`,
      span: member ? spanOf(member) : call.span,
      mild: verdict === 'mild' || (isDropped && isOptionalFilter(written, where)),
    };
  }
}

const EFFECTS = {
  throws: 'throws, unless the data source sets invalidWhereValuesBehavior',
  widens: 'leaves the condition out',
  matchesAny: 'leaves the condition out, so an unrelated row can match',
  matchesNone: 'compares the column with NULL, so no row matches',
};

type Effect = keyof typeof EFFECTS;

/** Why a value may be undefined. One that is always undefined counts as a parameter. */
type Origin = 'null' | 'parameter' | 'property' | 'branch' | 'elsewhere';

/**
 * What is not listed is not reported. An unrelated row goes unnoticed, so it is always worth a
 * remark. Code that works has ruled out a throw in some way that its types may not show, and a
 * list that widens is the usual optional filter.
 */
const VERDICTS: Record<Origin, Partial<Record<Effect, 'grave' | 'mild'>>> = {
  null: { matchesAny: 'grave', throws: 'grave', widens: 'grave', matchesNone: 'grave' },
  parameter: { matchesAny: 'grave', throws: 'grave', widens: 'mild', matchesNone: 'mild' },
  property: { matchesAny: 'grave', throws: 'mild', widens: 'mild', matchesNone: 'mild' },
  branch: { matchesAny: 'mild', throws: 'grave' },
  elsewhere: { matchesAny: 'mild' },
};

const TAKES_CONDITIONS =
  /By(OrFail)?$|^(update|delete|softDelete|restore|increment|decrement|sum|average|minimum|maximum)$/;
const TAKES_OPTIONS = /^(find|findOne|findOneOrFail|findAndCount|count|exists?|setFindOptions)$/;
const REQUEST_CONTEXT = /^(ctx|context|req|request|session)$/;
const FILTERS = /^(opts|options|filters?|criteria)$/;
const WRITES = /^(update|delete|softDelete|restore|increment|decrement)$/;

function effectOf({ method }: CallFacts, library: Library): Effect {
  if (isLegacy(library) || WHERE_METHOD.test(method)) return 'matchesNone';
  if (!library.version.startsWith('0.')) return 'throws';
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
function* membersOf(
  where: ArgumentFacts | undefined,
  path: readonly string[] = [],
): Generator<[path: readonly string[], value: ArgumentFacts]> {
  if (where?.kind === 'list') for (const item of where.items) yield* membersOf(item, path);
  else if (where?.kind === 'object')
    for (const [key, value] of Object.entries(where.members))
      yield* membersOf(value, [...path, key]);
  else if (where && path.length) yield [path, where];
}

function mayBeAbsent(value: ArgumentFacts): boolean {
  if (value.kind === 'literal') return value.value === undefined || value.value === null;
  return (
    value.kind === 'unknown' &&
    (value.maybeUndefined || value.maybeNull || value.maybeWithoutHolder)
  );
}

function absenceOf(
  value: ArgumentFacts,
  written: ts.Expression | undefined,
): 'undefined' | 'null' | undefined {
  if (value.kind !== 'unknown')
    return value.kind === 'literal' && value.value === null ? 'null' : 'undefined';
  const isChained =
    value.maybeWithoutHolder && written !== undefined && ts.isOptionalChain(written);
  if (value.maybeUndefined || isChained) return 'undefined';
  // The compiler refuses a null there, so a nullable column's value has mostly been checked.
  return value.maybeNull && written && isOwnParameter(written) ? 'null' : undefined;
}

/** Such as `options?.state`, beside a condition that is always there. */
function isOptionalFilter(
  written: ts.Expression | undefined,
  where: ArgumentFacts | undefined,
): boolean {
  const start = written && chainStart(written);
  return (
    start !== undefined &&
    start !== written &&
    FILTERS.test(start.getText()) &&
    [...membersOf(where)].some(([, value]) => !mayBeAbsent(value))
  );
}

/** Whether the conditions that are always there cover a unique key. */
function fixesRow(
  where: ArgumentFacts | undefined,
  { aliases }: QueryFacts,
  app: CheckedApp,
): boolean {
  const entity = app.entity(aliases[0]?.entity);
  const columns = [...membersOf(where)]
    .filter(
      ([, value]) => !mayBeAbsent(value) && (value.kind !== 'operator' || value.name === 'equal'),
    )
    .flatMap(
      ([path]) => entity?.fields.find(({ property }) => property === path.join('.'))?.column ?? [],
    );
  return (app.table(entity?.table)?.indexes ?? []).some(
    (index) =>
      index.unique &&
      index.columns.length > 0 &&
      index.columns.every((column) => columns.includes(column)),
  );
}

/** On 0.2, and where the data source says so, null means IS NULL. */
function takesNull(library: Library, project: CheckedProject): boolean {
  return isLegacy(library) || project.mentions(/\bnull['"]?:\s*['"]sql-null/);
}

function isLegacy({ name, version }: Library): boolean {
  return name === 'typeorm-plus' || version.startsWith('0.2.');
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
function originOf(value: ArgumentFacts, written: ts.Expression | undefined): Origin | undefined {
  if (written && (ts.isNonNullExpression(written) || ts.isAsExpression(written))) return undefined;
  const text = written?.getText() ?? '';
  if (value.kind !== 'unknown') {
    if (text === 'null') return 'null';
    // An `undefined` that was worked out holds only for the path that was evaluated.
    if (!/\b(undefined|null)\b/.test(text)) return undefined;
    return text === 'undefined' ? 'parameter' : 'branch';
  }
  const start = written && chainStart(written);
  if (!start || !isOwnParameter(start)) return 'elsewhere';
  if (start === written) return 'parameter';
  // Many projects type every member of an entity as optional, its id above all.
  return /[^?]\.id$/.test(text) ? 'elsewhere' : 'property';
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
