import { createStore } from '../browser/store';

/** The requests that met an expired session, each waiting to be sent again. */
export const waiting = createStore<readonly (() => void)[]>([]);

export function untilSignedIn(): Promise<void> {
  return new Promise((resume) => waiting.set([...waiting.get(), resume]));
}

export function resumeRequests(): void {
  const requests = waiting.get();
  waiting.set([]);
  for (const resume of requests) resume();
}
