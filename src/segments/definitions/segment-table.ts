import { isDeepStrictEqual } from 'node:util';
import type { DeclaredSegment } from '../../catalog/model.js';
import type { HomeQueryable } from '../../db/home.js';
import { EMPTY, raw, type Sql, sql } from '../../db/sql.js';
import { Problem, quote } from '../../query/problem.js';
import {
  defaultInterval,
  NEW_VERSION,
  NO_MEMBERS,
  type SegmentRow,
  type SegmentSpec,
  type SortList,
} from './segment-row.js';

/** The part of a segment's row that changes as it is built and kept. */
export interface BuildProgress {
  readonly id: number;
  readonly requested: number;
  readonly served: number;
  readonly drift: number | null;
  readonly started_at: Date | null;
  /** How long the last build took. */
  readonly build_ms: number | null;
  /** Why the last attempt at a build was put off, if it was. */
  readonly blocked_by: string | null;
}

const COLUMNS = raw(
  'name, label, resource, filter_group, search, sort, time_zone, freshness, every_seconds, shared_with',
);

function valuesOf(definition: SegmentSpec): Sql {
  return sql`SELECT ${COLUMNS} FROM json_populate_record(NULL::backroom.segments, ${JSON.stringify(definition)})`;
}

/** A row for a definition that has never been saved. */
export function draftRow(definition: SegmentSpec): SegmentRow {
  return {
    ...definition,
    id: 0,
    origin: 'api',
    revision: 0,
    view_sorts: [],
    scope_sorts: [],
    members_table: null,
    built: null,
    subscriptions: {},
    error: null,
  };
}

export function declaredDefinition({
  name,
  label,
  resource,
  sort,
  timeZone,
  freshness,
  everySeconds,
  sharedWith,
}: DeclaredSegment): SegmentSpec {
  return {
    name,
    label: label ?? null,
    resource,
    filter_group: null,
    search: null,
    sort,
    time_zone: timeZone ?? 'UTC',
    freshness,
    every_seconds: everySeconds ?? defaultInterval(freshness),
    shared_with: sharedWith ?? null,
  };
}

export function nameTaken(name: string): Problem {
  return new Problem(409, 'name_taken', `There is a segment ${quote(name)} already.`, { pointer: '/name' });
}

/** False if the name is taken. */
export async function insertSegment(
  home: HomeQueryable,
  definition: SegmentSpec,
  origin: SegmentRow['origin'],
): Promise<boolean> {
  const inserted = await home.query(sql`
    INSERT INTO backroom.segments (origin, ${COLUMNS}) SELECT ${origin}, * FROM (${valuesOf(definition)}) definition
    ON CONFLICT (name) DO NOTHING RETURNING id`);
  return inserted.length > 0;
}

/**
 * Returns the segment's revision after the update, or undefined if the segment is gone. If the rule changed, the stored
 * members are discarded at once.
 */
export async function updateSegment(
  home: HomeQueryable,
  row: SegmentRow,
  definition: SegmentSpec,
): Promise<number | undefined> {
  const rule = ['resource', 'filter_group', 'search', 'time_zone', 'freshness'] as const;
  const sameRule = rule.every((key) => isDeepStrictEqual(row[key], definition[key]));
  const restart = sql`, revision = revision + 1, ${NO_MEMBERS}, pinned = NULL, error = NULL, blocked_by = NULL, failures = 0, requested = requested + 1`;
  const unsubscribe = row.freshness === definition.freshness ? EMPTY : sql`, subscriptions = '{}'`;
  const [updated] = await home.query<{ revision: number }>(sql`
    UPDATE backroom.segments SET (${COLUMNS}) = (${valuesOf(definition)}), ${NEW_VERSION}${sameRule ? EMPTY : restart}${unsubscribe}
    WHERE id = ${row.id} RETURNING revision`);
  return updated?.revision;
}

export async function deleteSegment(home: HomeQueryable, id: number): Promise<void> {
  await home.query(sql`DELETE FROM backroom.segments WHERE id = ${id}`);
}

export async function setViewSorts(home: HomeQueryable, name: string, sorts: SortList): Promise<void> {
  const json = JSON.stringify(sorts);
  await home.query(sql`
    UPDATE backroom.segments SET view_sorts = ${json}, ${NEW_VERSION} WHERE name = ${name} AND view_sorts <> ${json}::jsonb`);
}

/** Asks for a build of each of these segments that starts after now. */
export function requestBuilds(
  home: HomeQueryable,
  ids: readonly number[],
): Promise<{ id: number; requested: number }[]> {
  return home.query(sql`
    UPDATE backroom.segments SET requested = requested + 1
    WHERE id IN (SELECT id FROM backroom.segments WHERE id = ANY(${ids}) AND freshness <> 'per_request' ORDER BY id FOR UPDATE)
    RETURNING id, requested`);
}

export async function readProgress(home: HomeQueryable, ids: readonly number[]): Promise<Map<number, BuildProgress>> {
  const rows = await home.query<BuildProgress>(sql`
    SELECT id, requested, served, drift, CASE WHEN pinned IS NOT NULL THEN started_at END AS started_at, build_ms, blocked_by
    FROM backroom.segments WHERE id = ANY(${ids})`);
  return new Map(rows.map((row) => [row.id, row]));
}
