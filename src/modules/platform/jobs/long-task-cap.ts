import type { Job, WorkerEvents } from 'graphile-worker';

export const LONG_FLAG = 'long';

/**
 * Returns the `forbiddenFlags` function that limits long jobs to `most` workers. A worker calls it before looking for a
 * job, and several can look at once, so a worker that is still looking is counted as if it had found a long job.
 */
export function longTaskCap(events: WorkerEvents, most: number): () => string[] | null {
  let looking = 0;
  let running = 0;
  const weight = (job: Job): number => (job.flags?.[LONG_FLAG] ? 1 : 0);
  events.on('worker:getJob:empty', () => looking--);
  events.on('worker:getJob:error', () => looking--);
  events.on('job:start', ({ job }) => {
    looking--;
    running += weight(job);
  });
  events.on('job:complete', ({ job }) => (running -= weight(job)));
  return () => (running + looking++ < most ? null : [LONG_FLAG]);
}
