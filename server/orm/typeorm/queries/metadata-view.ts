import type { ts } from 'ts-morph';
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

type OnChange = (node: ts.Node) => void;

/** A read-only view of one of TypeORM's own objects. `onChange` is told where the code changes it all the same. */
export function viewOf(session: TypeormSession, real: unknown, onChange?: OnChange): Value {
  if (isPrimitive(real)) return real;
  if (typeof real === 'function') return session.classOfTarget(real);
  const inner = (item: unknown): Value => viewOf(session, item, onChange);
  const view = Array.isArray(real)
    ? real.map(inner)
    : Object.getPrototypeOf(real) === Object.prototype
      ? ObjectValue.of(
          Object.entries(real as object).map(([key, item]) => [
            key,
            typeof item === 'function' ? undefined : inner(item),
          ]),
        )
      : new View(session, real, onChange);
  if (onChange) session.evaluator.changes.copies.set(view, onChange);
  return view;
}

export class View extends Foreign {
  constructor(
    private readonly session: TypeormSession,
    readonly real: Internal,
    private readonly onChange?: OnChange,
  ) {
    super();
  }

  override member(name: string): Found {
    const view = (read: () => unknown): Value => {
      try {
        return viewOf(this.session, read(), /metadata$/i.test(name) ? undefined : this.onChange);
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
