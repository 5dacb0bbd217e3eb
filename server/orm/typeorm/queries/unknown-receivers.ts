import { EntitySchemaValue } from '../../../adapter/classes/entity-schema';
import { problemAt } from '../../../adapter/source-places';
import type { Evaluator } from '../../../evaluator/evaluator';
import { alternativesOf, isAlways } from '../../../evaluator/types/type';
import { partsOf } from '../../../evaluator/types/type-members';
import type { Unknown } from '../../../evaluator/values/unknown';
import {
  ClassValue,
  Closure,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import { TYPEORM } from '../copies';
import { methodNamed } from './manager';
import { BUILDER_TYPES, REPOSITORY_TYPES } from './package-exports';
import type { TypeormSession } from './typeorm-session';
import { REPOSITORY_TERMINALS } from './vocabulary';

const MANAGER_NAME = /(?:\bcon|conn(?:ection)?|db|dataSource|manager|\bem|\btrx|\btx|runner)$/i;
const SQL = /^\s*(?:select|with|insert|update|delete|set)\s/i;

/**
 * A receiver of no known type is told by what is asked of it: only a manager is given an entity class.
 * The guess is noted. `undefined` where the call does not look like a manager's.
 */
export function callAsManager(
  session: TypeormSession,
  receiver: Unknown,
  method: string,
  args: Value[],
  site: CallSite,
): Found {
  const mayBeManager = alternativesOf(receiver.type).every(({ kind }) =>
    /^(?:any|package|object|intersection)$/.test(kind),
  );
  if (!mayBeManager) return undefined;
  const guess = (call: () => Value): Found => {
    const message = `\`${receiver.name}\` is taken to be TypeORM's data source, by how it is used.`;
    session.guessed.set(site.node, problemAt(site.node, message, 'assumption'));
    return { value: call() };
  };

  const entity = args
    .slice(0, 2)
    .find(
      (arg) =>
        (arg instanceof ClassValue || arg instanceof EntitySchemaValue) && session.metadataOf(arg),
    );
  if (entity && /^get(?:Tree)?Repo(?:sitory)?$/.test(method))
    return guess(() => session.repositoryOf(entity, site));
  const isOnEntity =
    entity !== undefined &&
    entity === args[0] &&
    (REPOSITORY_TERMINALS.test(method) || method === 'createQueryBuilder');
  if (isOnEntity || (isNamedLikeManager(receiver) && suitsManager(method, args)))
    return guess(() => methodNamed(method)?.(session, args, site));
  if (isAlways(receiver.type, 'any')) session.untyped.add(site.node);
  return undefined;
}

/** Whether its type is one of TypeORM's that can do nothing until its entity is known. */
export function isRepositoryOrBuilder(evaluator: Evaluator, { type }: Unknown): boolean {
  return [...partsOf(evaluator, type)].some(
    (part) =>
      part.kind === 'package' &&
      part.package === TYPEORM &&
      (REPOSITORY_TYPES.test(part.name) || BUILDER_TYPES.test(part.name)),
  );
}

function isNamedLikeManager({ name, type }: Unknown): boolean {
  return (
    MANAGER_NAME.test(name) &&
    isAlways(type, 'any') &&
    !alternativesOf(type).some((part) => part.kind === 'package' && part.package.includes('knex'))
  );
}

function suitsManager(method: string, args: readonly Value[]): boolean {
  if (method === 'createQueryBuilder') return !args.length;
  if (method === 'transaction') return args.at(-1) instanceof Closure;
  return method === 'query' && typeof args[0] === 'string' && SQL.test(args[0]);
}
