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
  /** When the first of the checks that have not succeeded began. */
  private unansweredSince: number | undefined;

  /** `usualMs` is how long it took to read the whole schema. */
  constructor(
    private readonly check: () => Promise<void>,
    private readonly usualMs: number,
  ) {}

  run(): Promise<void> {
    // A check that is already running may have read the schema before the caller's change, so callers share the next
    // one.
    this.waiting ??= this.running.then(async () => {
      this.waiting = undefined;
      this.unansweredSince ??= performance.now();
      await this.check();
      this.unansweredSince = undefined;
    });
    this.running = this.waiting.catch(() => undefined);
    return this.waiting;
  }

  /** Like `run`, but it never fails, and once the source is late it does not wait at all. */
  async runIfPrompt(): Promise<void> {
    const lateMs = this.unansweredSince === undefined ? 0 : performance.now() - this.unansweredSince;
    await waitAtMost(PATIENCE_MS + 2 * this.usualMs - lateMs, this.run()).catch(() => undefined);
  }
}
