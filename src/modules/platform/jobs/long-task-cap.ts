import type { Job, WorkerEvents } from 'graphile-worker';

export const LONG_FLAG = 'long';

/**
 * Gives the `forbiddenFlags` function that keeps long jobs to `most` workers. Workers ask before they look for a job,
 * and several look at once, so one that is still looking counts as if it will find a long one.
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
