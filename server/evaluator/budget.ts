export const LIMITS = {
  /** For one question. */
  steps: 400_000,
  /** For one call that is not on the way to the cursor. Past it, the call's result is unknown. */
  sideCallSteps: 15_000,
  callDepth: 48,
  /** Of expressions inside one another, which keeps evaluation within the JavaScript stack. */
  nesting: 900,
  loopIterations: 2_000,
  /** Of a string or an array. */
  size: 1_000_000,
} as const;

/** Ends evaluation up to some point further out. A library that called back must let it through. */
export class Interruption extends Error {}

export class OutOfBudget extends Interruption {}

/** Makes every evaluation end, whatever the code does. */
export class Budget {
  steps = 0;
  /** How often a share ran out. */
  exhaustions = 0;
  private limit: number = LIMITS.steps;

  spend(steps = 1): void {
    this.steps += steps;
    if (this.steps > this.limit) throw new OutOfBudget('it takes too many steps to evaluate');
  }

  /** For a new question to an evaluator that is kept, such as a naming strategy's. */
  renew(): void {
    this.steps = 0;
  }

  /** Call before making a string or array of that size. */
  allocate(size: number): void {
    if (!(size <= LIMITS.size)) throw new OutOfBudget('it builds a value of over a million items');
    this.spend(Math.floor(size / 100));
  }

  /** Runs `work` on a part of what is left. */
  share<Result>(
    steps: number,
    work: () => Result,
    onExhausted: (reason: string) => Result,
  ): Result {
    const outer = this.limit;
    this.limit = Math.min(outer, this.steps + steps);
    try {
      return work();
    } catch (error) {
      this.exhaustions++;
      if (error instanceof RangeError) return onExhausted('it is nested too deeply to evaluate');
      if (!(error instanceof OutOfBudget)) throw error;
      this.limit = outer;
      return onExhausted(error.message);
    } finally {
      this.limit = outer;
    }
  }
}
