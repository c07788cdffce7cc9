import { Problem } from '../../../query/problem.js';
import type { RequestContext } from './request-context.js';

interface Line {
  running: number;
  readonly waiting: Set<() => void>;
}

const MOST_WAITING = 200;

/** Lets each user have only a few requests at work at once, so that nobody can take the whole pool. The rest wait. */
export class FairShare {
  private readonly lines = new Map<string, Line>();
  private readonly admitted = new WeakSet<RequestContext>();

  constructor(
    private readonly perUser: number,
    private readonly waitMs: number,
  ) {}

  async run<T>(request: RequestContext, work: () => Promise<T>): Promise<T> {
    // Work within work has its place already, and must not wait for itself.
    if (this.admitted.has(request)) return work();
    const { id } = request.caller;
    const line = this.lines.get(id) ?? { running: 0, waiting: new Set() };
    this.lines.set(id, line);
    if (line.running < this.perUser) line.running++;
    else await this.wait(line, request.signal);
    this.admitted.add(request);
    try {
      return await work();
    } finally {
      this.admitted.delete(request);
      const [next] = line.waiting;
      if (next) next();
      else if (--line.running === 0) this.lines.delete(id);
    }
  }

  /** Resolves when a request that ends hands its place over. */
  private wait(line: Line, signal: AbortSignal): Promise<void> {
    const refusal = (): Problem =>
      new Problem(429, 'too_many_requests', `You have ${this.perUser} queries running, and more waiting for them.`, {
        hint: 'Let them finish, then try again.',
      });
    if (line.waiting.size >= MOST_WAITING) throw refusal();
    signal.throwIfAborted();
    return new Promise((resolve, reject) => {
      const leave = (settle: () => void) => (): void => {
        line.waiting.delete(admit);
        clearTimeout(timer);
        signal.removeEventListener('abort', abandon);
        settle();
      };
      const admit = leave(resolve);
      const abandon = leave(() => reject(signal.reason as Error));
      const timer = setTimeout(
        leave(() => reject(refusal())),
        this.waitMs,
      );
      signal.addEventListener('abort', abandon);
      line.waiting.add(admit);
    });
  }
}
