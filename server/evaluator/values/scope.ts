import type { StatementHolder } from '../../workspace/declarations';
import type { TypeArguments } from '../types/type';
import type { ClassValue, Value } from './values';

const NO_TYPE_ARGUMENTS: TypeArguments = new Map();

export class Scope {
  readonly variables = new Map<string, Value>();
  self: Value;
  /** The class whose member is running, for `super`. */
  home: ClassValue | undefined;
  typeArguments: TypeArguments;

  /** `holder`'s declarations are evaluated when first used, which gives hoisting and laziness both. */
  constructor(
    readonly parent?: Scope,
    readonly holder?: StatementHolder,
  ) {
    this.self = parent?.self;
    this.home = parent?.home;
    this.typeArguments = parent?.typeArguments ?? NO_TYPE_ARGUMENTS;
  }
}
