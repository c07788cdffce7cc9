import { Problem } from '../../../query/problem.js';

/** Runs `work` with a signal that aborts when `outer` does, or after `ms`. It does not wait for work that ignores that. */
export async function within(
  ms: number,
  outer: AbortSignal,
  work: (signal: AbortSignal) => Promise<void>,
): Promise<void> {
  const controller = new AbortController();
  const { signal } = controller;
  const stopped = new Promise<never>((_, reject) => (signal.onabort = () => reject(signal.reason as Error)));
  const leave = (): void => controller.abort(outer.reason);
  const timer = setTimeout(() => controller.abort(new Problem(504, 'too_slow', `It took over ${ms / 1000} s.`)), ms);
  outer.addEventListener('abort', leave);
  if (outer.aborted) leave();
  try {
    await Promise.race([stopped, work(signal)]);
  } finally {
    clearTimeout(timer);
    outer.removeEventListener('abort', leave);
  }
}
