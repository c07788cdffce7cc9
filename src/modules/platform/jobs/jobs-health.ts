import type { HomeQueryable } from '../../../db/home.js';
import { sql } from '../../../db/sql.js';

export interface JobsHealth {
  readonly due: number;
  readonly running: number;
  /** How long the job that has been due the longest has waited. */
  readonly wait_seconds: number;
}

export async function jobsHealth(home: HomeQueryable): Promise<JobsHealth> {
  const [jobs] = await home.query<JobsHealth>(sql`
    SELECT count(*) FILTER (WHERE due)::integer AS due, count(locked_at)::integer AS running,
      coalesce(extract(epoch FROM now() - min(run_at) FILTER (WHERE due)), 0)::float8 AS wait_seconds
    FROM backroom.jobs, LATERAL (SELECT locked_at IS NULL AND run_at <= now() AND attempts < max_attempts AS due) state`);
  return jobs ?? { due: 0, running: 0, wait_seconds: 0 };
}
