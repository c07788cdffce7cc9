import type { HomeQueryable } from '../../../../db/home.js';
import { sql } from '../../../../db/sql.js';

export const KEPT_DAYS = 90;
/** A line is drawn from about this many sizes, however long its period. */
const POINTS = 100;

/** A segment, and a hash of its current rule. */
export interface SegmentRule {
  readonly id: number;
  readonly rule: string;
}

export interface Sample {
  readonly id: number;
  readonly taken_at: Date;
  readonly size: number;
}

/** Stores a size, unless one was stored in the last five minutes. It also deletes the sizes of earlier rules. */
export async function addSize(home: HomeQueryable, { id, rule }: SegmentRule, size: number): Promise<void> {
  await home.query(sql`
    WITH outdated AS (DELETE FROM backroom.segment_sizes WHERE segment_id = ${id} AND rule <> ${rule})
    INSERT INTO backroom.segment_sizes (segment_id, taken_at, rule, size)
    SELECT id, now(), ${rule}, ${size} FROM backroom.segments WHERE id = ${id} AND NOT EXISTS (
      SELECT FROM backroom.segment_sizes
      WHERE segment_id = id AND rule = ${rule} AND taken_at > now() - interval '290 seconds')
    ON CONFLICT DO NOTHING`);
}

/**
 * Thins old sizes to one an hour after a day, and to one a day after eight days. That leaves about 540 rows a segment.
 */
export async function thinSizes(home: HomeQueryable): Promise<void> {
  await home.query(sql`
    DELETE FROM backroom.segment_sizes WHERE (segment_id, taken_at) IN (
      SELECT segment_id, taken_at FROM (
        SELECT segment_id, taken_at, row_number() OVER (
          PARTITION BY segment_id, date_trunc(CASE WHEN taken_at < now() - interval '8 days' THEN 'day' ELSE 'hour' END, taken_at, 'UTC')
          ORDER BY taken_at) AS place
        FROM backroom.segment_sizes WHERE taken_at < now() - interval '1 day') aged
      WHERE place > 1 OR taken_at < now() - make_interval(days => ${KEPT_DAYS}))`);
}

/** Sizes as they were measured, oldest first. Where there are many, some are skipped, and none is averaged. */
export function readSizes(home: HomeQueryable, segments: readonly SegmentRule[], days: number): Promise<Sample[]> {
  return home.query<Sample>(sql`
    WITH recent AS (
      SELECT id, taken_at, size, min(taken_at) OVER (PARTITION BY id) AS first
      FROM json_to_recordset(${JSON.stringify(segments)}) AS wanted(id integer, rule text)
      JOIN backroom.segment_sizes s ON segment_id = id AND s.rule = wanted.rule
      WHERE taken_at > now() - make_interval(days => ${days})),
    stepped AS (
      SELECT *, floor(extract(epoch FROM taken_at - first) * ${POINTS} / greatest(extract(epoch FROM now() - first), 1)) AS step
      FROM recent)
    SELECT DISTINCT ON (id, step) id, taken_at, size::float8 FROM stepped ORDER BY id, step, taken_at`);
}
