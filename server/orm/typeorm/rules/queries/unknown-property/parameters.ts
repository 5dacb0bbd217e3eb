import type { CheckedProject } from '../../../../../checks/checked-project';
import type { Report } from '../../../../../checks/rule';
import { mayExcludeEachOther } from '../../../../../checks/support/control-flow';
import { spanKey } from '../../../../../checks/support/places';
import type { ArgumentFacts, CallFacts, QueryFacts } from '../../../../../model/facts';
import type { Span } from '../../../../../model/source';
import { conditionPosition, JOIN_METHOD, sqlTextsOf } from '../../support/calls';
import { PASTED, withoutLiterals } from '../../../../../checks/support/sql-text';
import { reportMisspelling } from './misspelling';

const PLACEHOLDER = new RegExp(
  `(?<![:\\w\\]])(:(?:\\.\\.\\.)?)([A-Za-z_][\\w.]*)(?![\\w${PASTED}])`,
  'g',
);

/** The `:name` parameters that have no value, or two. */
export function* parameterFaults(query: QueryFacts, project: CheckedProject): Generator<Report> {
  yield* unboundParameters(query, project);
  yield* reboundParameters(query, project);
}

function* unboundParameters(query: QueryFacts, project: CheckedProject): Generator<Report> {
  // Whoever runs a returned builder may still set them.
  if (!query.complete || !query.method) return;
  const used = new Set(query.calls.flatMap(placeholdersOf).map(({ name }) => name));
  const candidates = query.boundParameters.filter((name) => !used.has(name));
  for (const call of query.calls) {
    for (const { before, name, within } of placeholdersOf(call)) {
      if (query.boundParameters.includes(name)) continue;
      if (!query.sql.some((sql) => sql.includes(before + name))) continue;
      const fault = `The parameter :${name} is given no value.`;
      yield reportMisspelling({ fault, name, candidates, within, before }, project, call);
    }
  }
}

export function* reboundParameters(query: QueryFacts, project: CheckedProject): Generator<Report> {
  const bindings = new Map<string, { value: ArgumentFacts; call: CallFacts }>();
  for (const [index, call] of query.calls.entries()) {
    // The conditions that had the earlier values are gone.
    if (call.method === 'where' && call.depth === 0) {
      for (const [name, earlier] of bindings) {
        if (!JOIN_METHOD.test(earlier.call.method)) bindings.delete(name);
      }
    }
    for (const [name, value] of bindingsOf(call)) {
      const earlier = bindings.get(name);
      bindings.set(name, { value, call });
      if (!earlier || !areDifferent(earlier.value, value)) continue;
      // To set a parameter again for the one condition that has it is deliberate.
      const between = query.calls.slice(query.calls.indexOf(earlier.call) + 1, index + 1);
      if (!isUsedBy(between, name)) continue;
      if (!isUsedBy(query.calls.slice(0, query.calls.indexOf(earlier.call) + 1), name)) continue;
      if (mayExcludeEachOther(project.nodeAt(earlier.call.span), project.nodeAt(call.span)))
        continue;
      const where =
        spanKey(earlier.call.span) === spanKey(call.span)
          ? 'an earlier turn of the loop'
          : `the ${earlier.call.method}() on line ${earlier.call.span.start.line}`;
      const message =
        `The parameter :${name} has another value in ${where}. A query has one value for each ` +
        'name, so both conditions get this one. Give them different names.';
      yield { message, span: call.arguments.at(-1)?.span ?? call.span };
    }
  }
}

/** The values that a call sets, or gives for the placeholders in its own condition. */
export function bindingsOf(call: CallFacts): [string, ArgumentFacts][] {
  const [first, second] = call.arguments;
  if (call.method === 'setParameter')
    return first?.kind === 'text' && !first.pasted.length && second ? [[first.text, second]] : [];
  if (call.method === 'setParameters')
    return first?.kind === 'object' ? Object.entries(first.members) : [];
  const position = conditionPosition(call);
  const parameters = position === undefined ? undefined : call.arguments[position + 1];
  if (parameters?.kind !== 'object') return [];
  return Object.entries(parameters.members).filter(([name]) => isUsedBy([call], name));
}

function isUsedBy(calls: readonly CallFacts[], name: string): boolean {
  return calls.flatMap(placeholdersOf).some((used) => used.name === name);
}

function placeholdersOf(call: CallFacts): { before: string; name: string; within: Span }[] {
  return sqlTextsOf(call).flatMap(({ text, span: within = call.span }) =>
    [...withoutLiterals(text).matchAll(PLACEHOLDER)].map(([, before = '', name = '']) => ({
      before,
      name,
      within,
    })),
  );
}

/** Two run-time values count as different when different expressions give them. */
function areDifferent(left: ArgumentFacts, right: ArgumentFacts): boolean {
  const [leftKey, rightKey] = [identityOf(left), identityOf(right)];
  const isSameUnknown = left.kind === 'unknown' && right.kind === 'unknown' && left.id === right.id;
  return leftKey !== undefined && rightKey !== undefined && leftKey !== rightKey && !isSameUnknown;
}

function identityOf(value: ArgumentFacts): string | undefined {
  switch (value.kind) {
    case 'literal':
      return String(value.value);
    case 'text':
      return JSON.stringify([value.text, ...value.pasted.map(({ name }) => name)]);
    case 'unknown':
      // As getParameters() gives it back.
      return JSON.stringify([PASTED, value.name]);
    case 'list':
      return JSON.stringify(value.items.map(identityOf));
    default:
      return undefined;
  }
}
