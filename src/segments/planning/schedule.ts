import { isDeepStrictEqual } from 'node:util';
import type { HomeQueryable } from '../../db/home.js';
import { sql } from '../../db/sql.js';
import type { Directory } from '../definitions/directory.js';
import type { SegmentRow } from '../definitions/segment-row.js';
import { assess } from './assessment.js';

export interface DueBuild {
  readonly row: SegmentRow;
  /** The number of the latest request for a refresh. */
  readonly requested: number;
}

interface Timing {
  readonly id: number;
  readonly requested: number;
  readonly asked: boolean;
  readonly overdue: boolean;
}

/** The segments to build now. One that is built on another waits for it, so that they refresh in order. */
export async function dueBuilds(home: HomeQueryable, directory: Directory): Promise<DueBuild[]> {
  // After a failure the wait starts at two seconds and doubles, up to the segment's own interval.
  const timings = await home.query<Timing>(sql`
    SELECT id, requested, requested > served AS asked,
      coalesce(finished_at + make_interval(secs => CASE WHEN error IS NULL THEN every_seconds
                                                        ELSE least(every_seconds, 2 ^ least(failures, 20)) END) <= now(), TRUE) AS overdue
    FROM backroom.segments WHERE freshness <> 'per_request'`);
  const timingOf = new Map(timings.map((timing) => [timing.id, timing]));
  const isDue = (row: SegmentRow): boolean => {
    const timing = timingOf.get(row.id);
    if (!timing || !directory.knows(row)) return false;
    if (timing.asked || timing.overdue) return true;
    if (row.error !== null) return false;
    const assessment = assess(directory, row);
    return (
      assessment.problem !== undefined || !assessment.stored || !isDeepStrictEqual(assessment.sorts, row.built?.sorts)
    );
  };
  const waits = (row: SegmentRow): boolean => {
    const assessment = assess(directory, row);
    return !assessment.problem && assessment.wanted.inputs.some((input) => isDue(input.row));
  };
  return [...directory.rows.values()]
    .filter((row) => isDue(row) && !waits(row))
    .map((row) => ({ row, requested: timingOf.get(row.id)?.requested ?? 0 }));
}
