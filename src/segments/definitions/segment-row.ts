import type { Freshness } from '../../catalog/model.js';
import type { Fingerprint } from '../../changes/capture.js';
import type { Subscription } from '../../changes/subscriptions.js';
import { raw, type Sql, sql } from '../../db/sql.js';
import type { FilterGroup, Sort } from '../../query/ast.js';
import type { FixedList } from './fixed-list.js';

/** A segment's definition, as its author wrote it. For one declared in code, the rule or function stays in the code. */
export interface SegmentSpec {
  readonly name: string;
  readonly label: string | null;
  readonly resource: string;
  readonly filter_group: FilterGroup | null;
  readonly search: string | null;
  readonly sort: readonly Sort[];
  readonly time_zone: string;
  readonly freshness: Freshness;
  readonly every_seconds: number;
  /** The roles that may open it. Null leaves it to every role that may read what its rule reads. */
  readonly shared_with: readonly string[] | null;
}

/** How the current member table was built. */
export interface BuiltSet {
  /** Identifies the rule and the carried values. A set whose signature is out of date is never read. */
  readonly signature: string;
  /** The places of the carried values that cannot be used: they lost a collation, or the home cannot hold them. */
  readonly recollated?: readonly number[];
  /** See `MemberSet`. */
  readonly unordered?: readonly string[];
  readonly sorts: readonly (readonly Sort[])[];
  /** For each topic, the types of its link columns. */
  readonly linkTypes: Readonly<Record<string, Readonly<Record<string, string>>>>;
  /** Once it is broken, or if an earlier release built the set without one, the set is not fresh until it is rebuilt. */
  readonly fingerprint?: Fingerprint;
}

/** The part of a row of `backroom.segments` that changes seldom. Each change to it raises the row's `version`. */
export interface SegmentRow extends SegmentSpec {
  readonly id: number;
  readonly origin: 'api' | 'code';
  /** Goes up when the rule changes, so that a build of the old rule cannot be swapped in. */
  readonly revision: number;
  /** The sorts of the views that list this segment. */
  readonly view_sorts: readonly (readonly Sort[])[];
  /** One sort for each property that the scopes of its readers' roles test, so that the member table indexes it. */
  readonly scope_sorts: readonly (readonly Sort[])[];
  /** Set for a segment that was made from a list. */
  readonly list?: FixedList | null;
  readonly members_table: string | null;
  readonly built: BuiltSet | null;
  readonly subscriptions: Readonly<Record<string, Subscription>>;
  /** Why the last build failed. */
  readonly error: string | null;
}

/**
 * Segments as subscribers of the feed. Each needs the changes since `snapshot`, and a build in progress also needs
 * those since it started, at `pinned`.
 */
export const SEGMENT_SUBSCRIBERS = sql`SELECT subscriptions, ARRAY[snapshot, pinned] FROM backroom.segments`;

export const ROW_COLUMNS = raw(
  'id, origin, name, label, resource, filter_group, search, sort, time_zone, freshness, every_seconds, shared_with, ' +
    'revision, view_sorts, scope_sorts, list, members_table, built, subscriptions, error',
);

/** The fingerprint of a row of `backroom.segments`. */
export const FINGERPRINT = raw(`(built -> 'fingerprint')`);

/** Selects the position up to which a segment has applied the feed's changes. */
export function appliedBy(id: number): Sql {
  return sql`(SELECT snapshot FROM backroom.segments WHERE id = ${id})`;
}

export const NEW_VERSION = raw(`version = nextval('backroom.segment_versions')`);

/** SET assignments that detach the member table from the segment. `dropOrphans` drops the table later. */
export const NO_MEMBERS = raw(
  'members_table = NULL, built = NULL, size = NULL, as_of = NULL, snapshot = NULL, clock = NULL, drift = NULL',
);

/** A live segment's rebuild is only a check for drift, so it can be rare. */
export function defaultInterval(freshness: Freshness): number {
  return freshness === 'live' ? 3600 : 300;
}

export type SortList = readonly (readonly Sort[])[];
