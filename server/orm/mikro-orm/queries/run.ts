import { isPlainObject } from 'es-toolkit';
import type { Internal } from '../library';

/** A part of an argument that needs the real library: an entity, a subquery, a raw fragment. */
export class Late {
  constructor(readonly make: (run: Run) => unknown) {}
}

/** Something that the code did to a manager. */
export type Step = (run: Run) => unknown;

/** One query's turn with the real library. Its objects are used up, so each query makes its own. */
export class Run {
  /** The real entities and results, by what stands for each in the evaluation. */
  readonly made = new Map<unknown, Internal>();

  /** `keys` has the raw fragments that are keys of objects, by their tokens. */
  constructor(
    readonly api: Internal,
    readonly em: Internal,
    private readonly keys: ReadonlyMap<string, Late>,
  ) {}

  realize(lowered: unknown): Internal {
    if (lowered instanceof Late) return lowered.make(this);
    if (Array.isArray(lowered)) return lowered.map((item) => this.realize(item));
    if (!isPlainObject(lowered)) return lowered;
    const entries = Object.entries(lowered).map(([key, item]) => [
      this.realize(this.keys.get(key) ?? key),
      this.realize(item),
    ]);
    return Object.fromEntries(entries);
  }

  /** Calls a method that the code calls, which an older version may not have. */
  call(receiver: Internal, method: string, args: readonly unknown[]): Internal {
    if (typeof receiver[method] !== 'function')
      throw new Error(`This version of MikroORM has no ${method}() there.`);
    return receiver[method](...this.realize(args));
  }
}
