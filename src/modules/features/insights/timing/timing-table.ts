import { createHash } from 'node:crypto';
import type { HomeQueryable } from '../../../../db/home.js';
import { raw, sql } from '../../../../db/sql.js';
import type { ReadKind } from '../../../core/reader/reader-hooks.js';
import { type Latency, merged } from './latency.js';
import type { QueryShape } from './query-shape.js';

/** The calls that are timed together. */
export interface Series {
  readonly kind: ReadKind;
  readonly resource: string;
  readonly view_id: string | null;
  readonly segment: string | null;
  /** Null for the shapes past the cap, which still count towards their resource, view and segment. */
  readonly shape: QueryShape | null;
}

export interface Timing extends Series, Latency {
  readonly hour: Date;
}

export interface SeriesTotal extends Series, Latency {
  readonly id: string;
  /** The view's name today. Null once it is deleted. */
  readonly view: string | null;
}

export const MOST_SHAPES = 1000;
export const KEPT_HOURS = 7 * 24;

const SERIES = raw('kind, resource, view_id, segment, shape');

export function seriesKey({ kind, resource, view_id, segment, shape }: Series): string {
  return JSON.stringify([kind, resource, view_id, segment, shape]);
}

export function groupedBy<T>(items: readonly T[], keyOf: (item: T) => string): [T, ...T[]][] {
  const groups = new Map<string, [T, ...T[]]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()];
}

async function add(transaction: HomeQueryable, timings: readonly Timing[]): Promise<void> {
  const rows = groupedBy(timings, (timing) => `${timing.hour.getTime()}${seriesKey(timing)}`).map((group) => {
    const [first] = group;
    const id = createHash('sha256').update(seriesKey(first)).digest('hex').slice(0, 20);
    // The shape is sent as text, because PostgreSQL refuses to parse JSON that holds a lone surrogate, as a property's
    // path may.
    return { ...first, ...merged(group), id, shape: first.shape && JSON.stringify(first.shape) };
  });
  const batch = sql`json_to_recordset(${JSON.stringify(rows)}) AS batch(
    id text, kind text, resource text, view_id text, segment text, shape text,
    hour timestamptz, timeouts integer, total_ms float8, max_ms float8, histogram jsonb)`;
  await transaction.query(sql`
    INSERT INTO backroom.query_shapes AS old (id, ${SERIES}, weight)
    SELECT id, kind, resource, view_id, segment, shape::json, sum(total_ms) FROM ${batch} GROUP BY id, ${SERIES}
    ON CONFLICT (id) DO UPDATE SET weight = old.weight + excluded.weight`);
  await transaction.query(sql`
    INSERT INTO backroom.query_timings AS old (shape_id, hour, timeouts, total_ms, max_ms, histogram)
    SELECT id, hour, timeouts, total_ms, max_ms, histogram FROM ${batch}
    ON CONFLICT (shape_id, hour) DO UPDATE SET
      timeouts = old.timeouts + excluded.timeouts, total_ms = old.total_ms + excluded.total_ms,
      max_ms = greatest(old.max_ms, excluded.max_ms),
      histogram = old.histogram || (
        SELECT jsonb_object_agg(key, value::bigint + coalesce((old.histogram ->> key)::bigint, 0))
        FROM jsonb_each_text(excluded.histogram))`);
}

async function prune(transaction: HomeQueryable): Promise<void> {
  await transaction.query(
    sql`DELETE FROM backroom.query_timings WHERE hour < now() - make_interval(hours => ${KEPT_HOURS + 1})`,
  );
  await transaction.query(
    sql`DELETE FROM backroom.query_shapes WHERE NOT EXISTS (SELECT FROM backroom.query_timings WHERE shape_id = id)`,
  );
  const evicted = await transaction.query<Timing>(sql`
    WITH evicted AS (
      DELETE FROM backroom.query_shapes WHERE id IN (
        SELECT id FROM backroom.query_shapes WHERE shape IS NOT NULL ORDER BY weight DESC, id OFFSET ${MOST_SHAPES})
      RETURNING id, kind, resource, view_id, segment)
    SELECT kind, resource, view_id, segment, NULL AS shape, hour, timeouts, total_ms, max_ms, histogram
    FROM evicted JOIN backroom.query_timings ON shape_id = id`);
  if (evicted.length > 0) await add(transaction, evicted);
}

/** Adds a batch and keeps the tables within their bounds. Instances take turns, so they cannot deadlock. */
export async function storeTimings(transaction: HomeQueryable, timings: readonly Timing[]): Promise<void> {
  await transaction.query(sql`SELECT pg_advisory_xact_lock(hashtextextended('backroom.insights', 0))`);
  await add(transaction, timings);
  await prune(transaction);
}

/** Every series, summed over the hours that overlap the last `hours`. */
export function readTotals(home: HomeQueryable, hours: number): Promise<SeriesTotal[]> {
  return home.query<SeriesTotal>(sql`
    WITH recent AS (SELECT * FROM backroom.query_timings WHERE hour > now() - make_interval(hours => ${hours + 1})),
    sums AS (
      SELECT shape_id, sum(timeouts)::float8 AS timeouts, sum(total_ms) AS total_ms, max(max_ms) AS max_ms
      FROM recent GROUP BY shape_id),
    bins AS (SELECT shape_id, key, sum(value::bigint) AS calls FROM recent, jsonb_each_text(histogram) GROUP BY 1, 2),
    histograms AS (SELECT shape_id, jsonb_object_agg(key, calls) AS histogram FROM bins GROUP BY shape_id)
    SELECT s.id, kind, s.resource, view_id, v.name AS view, segment, shape, timeouts, total_ms, max_ms, histogram
    FROM sums JOIN histograms USING (shape_id) JOIN backroom.query_shapes s ON s.id = shape_id
    LEFT JOIN backroom.views v ON v.id::text = view_id ORDER BY s.id`);
}

export async function findSeries(home: HomeQueryable, id: string): Promise<Series | undefined> {
  return (await home.query<Series>(sql`SELECT ${SERIES} FROM backroom.query_shapes WHERE id = ${id}`))[0];
}
