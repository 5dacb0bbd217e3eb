interface Memo {
  readonly value: unknown;
  readonly files: ReadonlySet<string>;
}

/** Keeps results until a file that they were computed from changes. */
export class Memos {
  private readonly memos = new Map<string, Memo>();
  private reading: Set<string> | undefined;

  /** Says that whatever is being computed now depends on a file. */
  read(file: string): void {
    this.reading?.add(file);
  }

  get<Result>(key: string, compute: () => Result): Result {
    let memo = this.memos.get(key);
    if (!memo) {
      const outer = this.reading;
      const files = (this.reading = new Set<string>());
      try {
        memo = { value: compute(), files };
      } finally {
        this.reading = outer;
      }
      this.memos.set(key, memo);
    }
    if (this.reading) for (const file of memo.files) this.reading.add(file);
    return memo.value as Result;
  }

  /** For work that waits. Nothing else may use the memos until it is done. */
  async getInTime<Result>(key: string, compute: () => Promise<Result>): Promise<Result> {
    if (!this.memos.has(key)) {
      const files = (this.reading = new Set<string>());
      try {
        this.memos.set(key, { value: await compute(), files });
      } finally {
        this.reading = undefined;
      }
    }
    return this.memos.get(key)?.value as Result;
  }

  /** Runs `work` without making what is being computed depend on what it reads. */
  untracked<Result>(work: () => Result): Result {
    const outer = this.reading;
    this.reading = undefined;
    try {
      return work();
    } finally {
      this.reading = outer;
    }
  }

  forget(changed: readonly string[]): void {
    for (const [key, { files }] of this.memos) {
      if (changed.some((file) => files.has(file))) this.memos.delete(key);
    }
  }

  delete(key: string): void {
    this.memos.delete(key);
  }

  clear(): void {
    this.memos.clear();
  }
}
