import { setTimeout as sleep } from 'node:timers/promises';
import { reportFailure } from './failure.js';

export interface Lifetime {
  /** Aborted once the command is stopping. */
  readonly signal: AbortSignal;
  /** Opens something that is closed, last first, when the command stops, even if it is still opening by then. */
  hold<Thing>(open: () => Promise<Thing>, close: (thing: Thing) => unknown, patienceMs?: number): Promise<Thing>;
  /** Stops the command with an error, unless it is stopping already. */
  fail(error: unknown): void;
}

/** Runs `start`, then waits for a signal or a failure, closes all that was opened, and exits. */
export async function runUntilStopped(start: (lifetime: Lifetime) => Promise<void>): Promise<never> {
  const stopping = new AbortController();
  const stopped = new Promise((resolve) => stopping.signal.addEventListener('abort', resolve));
  const closers: (() => Promise<unknown>)[] = [];
  const fail = (error: unknown): void => {
    // Work that is cut short by the stop fails in many ways, none of them news.
    if (stopping.signal.aborted) return;
    stopping.abort();
    reportFailure(error);
  };
  const hold: Lifetime['hold'] = (open, close, patienceMs = 8000) => {
    stopping.signal.throwIfAborted();
    const opening = open();
    closers.unshift(() => Promise.race([opening.then(close, () => undefined), sleep(patienceMs)]));
    return opening;
  };
  // A second signal does not hurry things: under npm one Ctrl-C arrives twice.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => stopping.abort());
  process.on('uncaughtException', fail);
  // A closed pipe or terminal must not get in the way of a clean stop.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

  start({ signal: stopping.signal, hold, fail }).catch(fail);
  await stopped;
  for (const close of closers) await close().catch(reportFailure);
  process.exit();
}
