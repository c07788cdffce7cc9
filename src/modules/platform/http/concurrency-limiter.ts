import type { Problem } from '../../../query/problem.js';
import type { RequestContext } from './request-context.js';

interface Queue {
  running: number;
  readonly waiting: Set<() => void>;
}

export interface Concurrency {
  /** The most at once for one user. By default, no limit. */
  readonly perUser?: number;
  /** The most at once for all users together. By default, no limit. */
  readonly total?: number;
  /** How long a request waits for a place under each limit. */
  readonly waitMs: number;
  /** The error for a request that has waited `waitMs`, or that finds the queue full. */
  readonly refusal: () => Problem;
}

const MOST_WAITING = 200;

/**
 * Limits how many requests do a kind of work at once, so that nobody can take the whole pool. The rest wait in order.
 */
export class ConcurrencyLimiter {
  private readonly queues = new Map<string, Queue>();
  private readonly admitted = new WeakSet<RequestContext>();

  constructor(private readonly concurrency: Concurrency) {}

  /** Each `lane` has the limits to itself, so that work which is stuck in one holds up none in another. */
  run<T>(request: RequestContext, work: () => Promise<T>, lane = ''): Promise<T> {
    // A nested call from a request that is already admitted runs at once. Otherwise the request could wait for itself.
    if (this.admitted.has(request)) return work();
    const { perUser, total } = this.concurrency;
    const admit = async (): Promise<T> => {
      this.admitted.add(request);
      try {
        return await work();
      } finally {
        this.admitted.delete(request);
      }
    };
    // The user's own limit comes first, so that one user cannot fill the queue that all share.
    return this.within(`user ${request.caller.id} ${lane}`, perUser, request.signal, () =>
      this.within(`everyone ${lane}`, total, request.signal, admit),
    );
  }

  private async within<T>(
    name: string,
    most: number | undefined,
    signal: AbortSignal,
    work: () => Promise<T>,
  ): Promise<T> {
    if (most === undefined) return work();
    const queue = this.queues.get(name) ?? { running: 0, waiting: new Set() };
    this.queues.set(name, queue);
    if (queue.running < most) queue.running++;
    else await this.wait(queue, signal);
    try {
      return await work();
    } finally {
      const [next] = queue.waiting;
      if (next) next();
      else if (--queue.running === 0) this.queues.delete(name);
    }
  }

  /** Resolves when a request that ends hands its place over. */
  private wait(queue: Queue, signal: AbortSignal): Promise<void> {
    const { waitMs, refusal } = this.concurrency;
    if (queue.waiting.size >= MOST_WAITING) throw refusal();
    signal.throwIfAborted();
    return new Promise((resolve, reject) => {
      const leave = (settle: () => void) => (): void => {
        queue.waiting.delete(admit);
        clearTimeout(timer);
        signal.removeEventListener('abort', abandon);
        settle();
      };
      const admit = leave(resolve);
      const abandon = leave(() => reject(signal.reason as Error));
      const timer = setTimeout(
        leave(() => reject(refusal())),
        waitMs,
      );
      signal.addEventListener('abort', abandon);
      queue.waiting.add(admit);
    });
  }
}
