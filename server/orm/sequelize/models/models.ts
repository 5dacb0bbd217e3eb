import type { ts } from 'ts-morph';
import type { Gap } from '../../../adapter/queries/trace';
import type { Evaluator } from '../../../evaluator/evaluator';
import type { ClassValue, Value } from '../../../evaluator/values/values';
import type { ConnectionOffer } from '../../../model/connection';
import type { Problem } from '../../../model/source';
import type { Copy, Internal } from '../library';

/** What the start-up code of one application sets up. Its values belong to `evaluator`. */
export interface Models {
  readonly copy: Copy;
  readonly evaluator: Evaluator;
  readonly all: readonly Model[];
  readonly connections: readonly Connection[];
  /** The one that is meant where nothing tells. */
  readonly main: Connection;
  /** The keys under which the code has put models into an object, as in `db.User`. */
  readonly keys: ReadonlyMap<string, Model>;
  /** The real associations that each call made. */
  readonly associations: ReadonlyMap<ts.Node, readonly Internal[]>;
  readonly problems: readonly Problem[];
}

export interface Model extends Doubts {
  readonly real: Internal;
  /** For `define`, a class that stands in for the one that it makes. */
  readonly klass: ClassValue;
  /** The class, or the call of `define`. */
  readonly declaration: ts.Node;
  readonly connection: Connection;
  /** Where each attribute and association is declared. */
  readonly places: Map<string, ts.Node>;
  /** Each is an object of scopes by name, or a function that gives one. Later ones come first. */
  readonly scopes: Value[];
  /** What the code has put on its prototype. */
  readonly methods: Map<string, Value>;
}

export interface Connection extends Doubts {
  /** The call that makes it. */
  readonly node?: ts.Node;
  readonly real: Internal;
  readonly dialect: string;
  /** The options that it gives each model. */
  readonly define: Value;
  readonly offer?: ConnectionOffer;
  /** Whether the code has it make the tables. */
  synchronizes: boolean;
}

/** What could not be read of it, and so holds for each query on it. */
export interface Doubts {
  readonly gaps: Gap[];
  /** Those that hold for writes alone. */
  readonly writeGaps: Gap[];
  readonly notes: Problem[];
}

/** The model that a real class is, or is a scoped copy of. */
export function modelOfReal(all: readonly Model[], real: Internal): Model | undefined {
  return (
    all.find((model) => model.real === real) ??
    all.find((model) => real?.prototype instanceof model.real)
  );
}
