import type { ts } from 'ts-morph';
import type { Trace } from '../../../adapter/queries/trace';
import { Foreign, type CallSite } from '../../../evaluator/values/values';
import type { Internal } from '../library';

/** A real Drizzle object, as the evaluator holds it. `real` is missing once the library has thrown. */
export abstract class Handle extends Foreign {
  constructor(
    readonly real: Internal,
    readonly trace: Trace,
    /** The call that made it, after those that led there. */
    readonly places: readonly ts.Node[],
  ) {
    super();
  }

  override assigned(name: string, { node }: CallSite): void {
    this.trace.gaps.push({ node, message: `\`${name}\` is assigned here, which is not followed.` });
  }
}
