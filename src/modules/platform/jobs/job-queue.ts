export interface JobOptions {
  /** A waiting job with the same key is replaced. A running one, dead or alive, is not waited for. */
  readonly key?: string;
  readonly delayMs?: number;
}

export interface TaskOptions {
  /** Long tasks share a few of the workers, so that short ones never wait behind them. */
  readonly long?: boolean;
}

/**
 * Work shared among instances. A job is only a nudge: what is left to do is kept in our own tables, and a repeating
 * task finds it again, so a job that dies with its worker loses nothing. Tasks are registered before start-up ends.
 * `signal` aborts on shutdown.
 */
export interface JobQueue {
  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- each task names its own payload
  define<Payload>(
    task: string,
    run: (payload: Payload, signal: AbortSignal) => Promise<void>,
    options?: TaskOptions,
  ): void;
  /** Runs on one of the instances about every `seconds`, even after a worker is killed. Runs may overlap. */
  repeat(task: string, seconds: number, run: (signal: AbortSignal) => Promise<void>): void;
  add(task: string, payload: object, options?: JobOptions): Promise<void>;
}
