import {
  Foreign,
  isPrimitive,
  NativeFunction,
  ObjectValue,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import type { Internal } from '../internal';
import type { TypeormSession } from './typeorm-session';

/** What helpers read from metadata and from a builder's `expressionMap`. Nothing else can be reached. */
const READABLE = new RegExp(
  '^(?:name|target|type|schema|(?:given)?[tT]able(?:Name|Path)|targetName|databaseName|property(?:Name|Path)|relationType|' +
    '(?:is|has)[A-Z]\\w*|(?:primary|own|join|inverseJoin)?[cC]olumns|\\w+DateColumn|referencedColumn|\\w*[rR]elations|embeddeds|' +
    '(?:inverse|junction)?[eE]ntityMetadata|inverseRelation|relationMetadata|metadata|relation|' +
    'mainAlias|alias|aliases|joinAttributes|entityOrProperty|direction|parentAlias|condition|' +
    'selects|selection|aliasName|wheres|havings|groupBys|orderBys|parameters|take|skip|limit|offset|withDeleted|queryType)$',
);
const CALLABLE = /^(?:(?:find|has)(?:Columns?|Relation|Embedded)With\w+|findAliasByName)$/;

/** A read-only view of one of TypeORM's own objects. */
export function viewOf(session: TypeormSession, real: unknown): Value {
  if (isPrimitive(real)) return real;
  if (Array.isArray(real)) return real.map((item) => viewOf(session, item));
  if (typeof real === 'function') return session.classOfTarget(real);
  if (Object.getPrototypeOf(real) !== Object.prototype) return new View(session, real);
  return ObjectValue.of(
    Object.entries(real as object).map(([key, item]) => [
      key,
      typeof item === 'function' ? undefined : viewOf(session, item),
    ]),
  );
}

export class View extends Foreign {
  constructor(
    private readonly session: TypeormSession,
    readonly real: Internal,
  ) {
    super();
  }

  override member(name: string): Found {
    const view = (read: () => unknown): Value => {
      try {
        return viewOf(this.session, read());
      } catch {
        // Some getters throw where they have nothing to give.
        return undefined;
      }
    };
    if (CALLABLE.test(name))
      return {
        value: new NativeFunction((args) =>
          view(() => this.real[name](...args.filter(isPrimitive))),
        ),
      };
    if (name === 'connection' || name === 'dataSource') return { value: this.session.manager };
    return READABLE.test(name) ? { value: view(() => this.real[name]) } : undefined;
  }
}
