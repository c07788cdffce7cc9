import type { FeedState, Fingerprint } from '../../../changes/capture.js';
import type { Backlog, ChangeFeed } from '../../../changes/feed.js';
import type { HomeQueryable } from '../../../db/home.js';
import { type Sql, sql } from '../../../db/sql.js';
import { startsOfChanges, topicsOnTheWay } from '../../../segments/planning/affected.js';
import { topicsOf } from '../../../segments/planning/watches.js';
import type { Mirror } from './mirror.js';
import { MIRROR_COLUMNS, type MirrorRow } from './mirror-row.js';

/** An index, with the changes that it has yet to take in. */
export interface IndexStatus extends MirrorRow, Backlog {
  /** Whether the fingerprint from the start of its load holds. If not, only a new load can make it right. */
  readonly intact: boolean;
}

function isIndexOf({ resource, signature }: Mirror, state: MirrorRow['state']): Sql {
  return sql`resource = ${resource.name} AND signature = ${signature} AND state = ${state}`;
}

/** Waits for the log to hold what the mirror's sources apart have committed. Call it before `indexStatusOf`. */
export async function reachFeed(
  home: HomeQueryable,
  feed: ChangeFeed,
  mirror: Mirror,
  state: MirrorRow['state'],
  waitMs: number,
): Promise<FeedState> {
  const [row] = await home.query<{ fingerprint: Fingerprint | null }>(
    sql`SELECT fingerprint FROM backroom.mirrors WHERE ${isIndexOf(mirror, state)}`,
  );
  return feed.reach(row?.fingerprint, waitMs);
}

/** Stops counting after `most` changes. */
export async function indexStatusOf(
  home: HomeQueryable,
  feed: ChangeFeed,
  mirror: Mirror,
  state: MirrorRow['state'],
  most: number,
): Promise<IndexStatus | undefined> {
  const [status] = await home.query<IndexStatus>(sql`
    SELECT ${MIRROR_COLUMNS}, backlog.*, ${feed.isIntact(sql`fingerprint`)} AS intact
    FROM backroom.mirrors, LATERAL (${feed.backlog(topicsOf(mirror), sql`snapshot`, most)}) backlog
    WHERE ${isIndexOf(mirror, state)}`);
  return status;
}

/**
 * Whether the rows that were traced from a backlog may be too few, because a row on the way has changed since it was read.
 * `reach` waits for the log to hold what the tracing has seen.
 */
export async function wasOvertaken(
  home: HomeQueryable,
  feed: ChangeFeed,
  mirror: Mirror,
  status: IndexStatus,
  reach: () => Promise<boolean>,
): Promise<boolean> {
  const passed = topicsOnTheWay(mirror, startsOfChanges(mirror, { linkTypes: status.link_types }, status.topics ?? []));
  if (passed.length === 0) return false;
  if (!(await reach())) return true;
  const late = feed.changesSince(passed, sql`${status.upto}::pg_snapshot`);
  return (await home.query(sql`SELECT FROM ${late} late LIMIT 1`)).length > 0;
}
