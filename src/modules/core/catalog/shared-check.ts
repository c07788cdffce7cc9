/** How long a caller that may have no use for a source waits for it, beyond what its checks are known to take. */
const PATIENCE_MS = 1000;

/** The result of `work`, or undefined if that takes longer. The work goes on, and a later failure is dropped. */
export async function waitAtMost<T>(ms: number, work: Promise<T>): Promise<T | undefined> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<undefined>((resolve) => (timer = setTimeout(() => resolve(undefined), Math.max(0, ms))));
  return Promise.race([work, late]).finally(() => clearTimeout(timer));
}

/** Runs the check of one source's schema, one at a time, for any number of callers. */
export class SharedCheck {
  private running: Promise<unknown> = Promise.resolve();
  private waiting: Promise<void> | undefined;
  private readonly patienceMs: number;
  /** When the check that is running began. */
  private began: number | undefined;
  private wasLate = false;

  /** `usualMs` is how long it took to read the whole schema. */
  constructor(
    private readonly check: () => Promise<void>,
    usualMs: number,
  ) {
    this.patienceMs = PATIENCE_MS + 2 * usualMs;
  }

  run(): Promise<void> {
    // A check that is already running may have read the schema before the caller's change, so callers share the next
    // one.
    this.waiting ??= this.running.then(() => {
      this.waiting = undefined;
      return this.timed();
    });
    this.running = this.waiting.catch(() => undefined);
    return this.waiting;
  }

  /** Like `run`, but it never fails, and it does not wait for a source that is late, or was the last time. */
  async runIfPrompt(): Promise<void> {
    const spentMs = this.began === undefined ? 0 : performance.now() - this.began;
    await waitAtMost(this.wasLate ? 0 : this.patienceMs - spentMs, this.run()).catch(() => undefined);
  }

  private async timed(): Promise<void> {
    const began = (this.began = performance.now());
    try {
      await this.check();
    } finally {
      this.began = undefined;
      this.wasLate = performance.now() - began > this.patienceMs;
    }
  }
}
