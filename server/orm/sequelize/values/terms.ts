import { SYMBOL } from '../../../evaluator/values/text';
import {
  Foreign,
  Namespace,
  NativeFunction,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import { names } from '../../../adapter/queries/vocabulary';

export const DATA_TYPE = names(
  'STRING|CHAR|(?:CI)?TEXT|TSVECTOR|NUMBER|(?:TINY|SMALL|MEDIUM|BIG)INT|INTEGER|FLOAT|REAL|DOUBLE(?: PRECISION)?',
  'DECIMAL|NUMERIC|BOOLEAN|TIME|DATE(?:ONLY)?|NOW|BLOB|UUID(?:V[14])?|HSTORE|JSONB?|VIRTUAL|ARRAY|ENUM|RANGE',
  'GEOMETRY|GEOGRAPHY|CIDR|INET|MACADDR',
);
const FUNCTION = names('fn|col|cast|literal|where|and|or|json');
const OPERATOR = names(
  'eq|ne|[gl]te?|not|is|in|notIn|like|iLike|notI?Like|(?:starts|ends)With|substring|regexp|iRegexp|notI?Regexp',
  'between|notBetween|overlap|contains|contained|adjacent|(?:strict|noExtend)(?:Left|Right)|and|or|any|all|values|col|match',
);

/** A data type, or a piece of SQL such as `fn('now')`. The real one is made where it is used. */
export class Term extends Foreign {
  constructor(
    readonly name: string,
    readonly args?: readonly Value[],
  ) {
    super();
  }

  override call(args: Value[]): Value {
    return new Term(this.name, args);
  }

  override construct(args: Value[]): Value {
    return this.call(args);
  }

  override member(name: string): Found {
    if (/^(?:UNSIGNED|ZEROFILL)$/.test(name)) return { value: this };
    if (name === 'key') return { value: this.name };
    return name === 'val' && this.name === 'literal' ? { value: this.args?.[0] } : undefined;
  }

  override held(): readonly Value[] {
    return this.args ?? [];
  }
}

/** One of the library's own objects, such as an association, which the code can only pass on. */
export class Opaque extends Foreign {
  constructor(readonly real: unknown) {
    super();
  }
}

/** A value of the code's that the library only passes on, to a scope or a hook. */
export class Passed {
  constructor(readonly value: Value) {}
}

export const DATA_TYPES = new Namespace((name) =>
  DATA_TYPE.test(name) ? { value: new Term(name) } : undefined,
);

export const OPERATORS = new Namespace((name) =>
  OPERATOR.test(name) ? { value: SYMBOL + name } : undefined,
);

/** `fn`, `col` and their kin, which the package, its class and each instance have. */
export function sqlFunction(name: string): Found {
  return FUNCTION.test(name)
    ? { value: new NativeFunction((args) => new Term(name, args)) }
    : undefined;
}

/** The operator that a key is, such as `in`. */
export function operatorOf(key: Value): string | undefined {
  return typeof key === 'string' && key.startsWith(SYMBOL) ? key.slice(1) : undefined;
}
