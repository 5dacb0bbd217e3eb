import { ts } from 'ts-morph';
import type { ArgumentFacts, CallFacts } from '../../model/facts';
import type { Library } from '../../model/schema';
import type { Span } from '../../model/source';
import { descendants, nameOf, spanOf } from '../../workspace/syntax';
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
          const subject =
            value.kind === 'unknown'
              ? `${value.name} may be undefined`
              : `"${property}" is undefined`;
          yield {
            message: `${subject}, and then TypeORM ${schema.library.version} ${effect}.`,
            span: memberSpan(property, call, project),
            // In a list, a condition that drops out is the usual way to write an optional filter.
            mild: effect === EFFECTS.widens,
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

/** The member where the call writes it out, else the method's name. */
function memberSpan(property: string, call: CallFacts, project: CheckedProject): Span {
  const member = callAt(project, call)
    ?.arguments.flatMap((argument) => descendants(argument, ts.isObjectLiteralElement))
    .find((candidate) => nameOf(candidate) === property);
  return member ? spanOf(member) : call.span;
}
