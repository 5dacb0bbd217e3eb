import type { Trace } from '../../../adapter/queries/trace';
import { Foreign, type Value } from '../../../evaluator/values/values';
import type { Internal } from '../internal';

/** One of TypeORM's real query builders with its story, as an argument of other calls. */
export abstract class RealBuilder extends Foreign {
  /** Unknown objects that were given to `setParameters`. */
  readonly openParameters: Value[] = [];

  constructor(
    readonly real: Internal,
    readonly trace: Trace,
  ) {
    super();
  }

  get metadata(): Internal {
    const alias = this.real.expressionMap.mainAlias;
    return alias?.hasMetadata ? alias.metadata : undefined;
  }
}
