import type { Freshness } from '../../catalog/model.js';
import type { Partitions } from '../../changes/feed.js';
import type { Subscription } from '../../changes/subscriptions.js';
import { raw, sql } from '../../db/sql.js';
import type { FilterGroup, Sort } from '../../query/ast.js';
import type { FixedList } from './fixed-list.js';

/** What a segment is, as its author wrote it. One declared in code keeps its source there. */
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
  readonly sorts: readonly (readonly Sort[])[];
  /** For each topic, the types of its link columns. */
  readonly linkTypes: Readonly<Record<string, Readonly<Record<string, string>>>>;
  /** The state of the captured tables and their triggers. */
  readonly capture: string | null;
  /** The captured tables that are partitioned, and their partitions. */
  readonly partitions: Partitions | null;
}

/** The part of a row of `backroom.segments` that changes seldom. Each change to it raises the row's `version`. */
export interface SegmentRow extends SegmentSpec {
  readonly id: number;
  readonly origin: 'api' | 'code';
  /** Goes up when the rule changes, so that a build of the old rule cannot be swapped in. */
  readonly revision: number;
  /** The sorts of the views that list this segment. */
  readonly view_sorts: readonly (readonly Sort[])[];
  /** One for each property that its readers' scopes test. */
  readonly scope_sorts: readonly (readonly Sort[])[];
  /** Set for a segment that was made from a list. */
  readonly list?: FixedList | null;
  readonly members_table: string | null;
  readonly built: BuiltSet | null;
  readonly subscriptions: Readonly<Record<string, Subscription>>;
  /** Why the last build failed. */
  readonly error: string | null;
}

/** Segments as subscribers of the feed. A build in progress needs the changes since its start, `pinned`, too. */
export const SEGMENT_SUBSCRIBERS = sql`SELECT subscriptions, ARRAY[snapshot, pinned] FROM backroom.segments`;

export const ROW_COLUMNS = raw(
  'id, origin, name, label, resource, filter_group, search, sort, time_zone, freshness, every_seconds, shared_with, ' +
    'revision, view_sorts, scope_sorts, list, members_table, built, subscriptions, error',
);

export const NEW_VERSION = raw(`version = nextval('backroom.segment_versions')`);

/** Forgets the member table, which is then dropped as an orphan. */
export const NO_MEMBERS = raw(
  'members_table = NULL, built = NULL, size = NULL, as_of = NULL, snapshot = NULL, clock = NULL, drift = NULL',
);

/** A live segment's rebuild is only a check for drift, so it can be rare. */
export function defaultInterval(freshness: Freshness): number {
  return freshness === 'live' ? 3600 : 300;
}

export type SortList = readonly (readonly Sort[])[];
