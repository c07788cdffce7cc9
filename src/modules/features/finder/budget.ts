/** Does one piece of work within `timeoutMs`, and says whether that was enough. */
export type Attempt<Item> = (item: Item, timeoutMs: number) => Promise<boolean>;

const AT_ONCE = 2;
const SHORTEST_MS = 10;

/** Shares out the time left among pieces of work of unknown cost, two at a time. */
export class Budget {
  private readonly deadline: number;

  constructor(private readonly totalMs: number) {
    this.deadline = performance.now() + totalMs;
  }

  /**
   * Tries each item with a short timeout, so that small tables are not held up by large ones. Returns those that need
   * more time.
   */
  quickPass<Item>(items: readonly Item[], attempt: Attempt<Item>): Promise<Item[]> {
    return this.run(items, attempt, () => this.totalMs / 25);
  }

  /** Gives each item an equal part of the time left. Returns those that did not finish. */
  spend<Item>(items: readonly Item[], attempt: Attempt<Item>): Promise<Item[]> {
    return this.run(items, attempt, (waiting) => this.left() / Math.ceil(waiting / AT_ONCE));
  }

  private left(): number {
    return this.deadline - performance.now();
  }

  private async run<Item>(
    items: readonly Item[],
    attempt: Attempt<Item>,
    shareOf: (waiting: number) => number,
  ): Promise<Item[]> {
    const waiting = [...items];
    const done = new Set<Item>();
    const work = async (): Promise<void> => {
      while (waiting.length > 0 && this.left() >= SHORTEST_MS) {
        const timeoutMs = Math.max(SHORTEST_MS, Math.min(this.left(), shareOf(waiting.length)));
        const item = waiting.shift() as Item;
        if (await attempt(item, timeoutMs)) done.add(item);
      }
    };
    const stop = (error: unknown): never => {
      waiting.length = 0;
      throw error;
    };
    // A failure waits for the other worker, so that nothing runs on after the answer.
    const outcomes = await Promise.allSettled(Array.from({ length: AT_ONCE }, () => work().catch(stop)));
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    return items.filter((item) => !done.has(item));
  }
}
