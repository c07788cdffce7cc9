import { sourceOf } from '../../../catalog/sources.js';
import type { ChangeFeed } from '../../../changes/feed.js';
import { onBoth } from '../../../db/colocated.js';
import type { Execution, TextRow } from '../../../db/database.js';
import type { HomeQueryable, HomeSession } from '../../../db/home.js';
import type { Sources } from '../../../db/source.js';
import { join, raw, type Sql, sql } from '../../../db/sql.js';
import { Tracer } from '../../../segments/apart/trace.js';
import { affectedByChanges, type Follower } from '../../../segments/planning/affected.js';
import { topicsOf } from '../../../segments/planning/watches.js';
import { decodeKeyPart } from '../../../stores/postgres/decode.js';
import { listIn } from '../../../stores/postgres/postgres-store.js';
import type { ListPlan, QueryEngine, StoredRow } from '../../../stores/query-engine.js';
import type { IndexStatus } from './backlog.js';
import type { Mirror } from './mirror.js';

export type Keys = readonly (readonly string[])[];

/** A mirror's rows in PostgreSQL. */
export interface MirroredRows {
  list(plan: ListPlan): Promise<StoredRow[]>;
  /**
   * The keys of the rows whose documents the index's backlog may have touched, `size` at a time. With a source apart it
   * throws `Untraceable` if they are too many.
   */
  touched(status: IndexStatus, size: number): AsyncGenerator<Keys>;
}

export interface RowParts {
  readonly sources: Sources;
  readonly feed: ChangeFeed;
  readonly stores: QueryEngine;
}

/** Whether all that the mirror reads is in the home's database. */
export function isColocated(sources: Sources, { watches }: Mirror): boolean {
  return watches.every(({ table }) => !sources.named(sourceOf(table)).traits.apart);
}

function toKeys({ resource }: Mirror, rows: readonly TextRow[]): Keys {
  return rows.map((row) => resource.key.map((field, index) => decodeKeyPart(field, row[index] ?? null)));
}

const followerOf = ({ resource, watches }: Mirror): Follower => ({ segment: { resource }, watches });

function unseen(feed: ChangeFeed, mirror: Mirror, { snapshot, upto }: IndexStatus): Sql {
  return feed.changesSince(topicsOf(mirror), sql`${snapshot}::pg_snapshot`, sql`${upto}::pg_snapshot`);
}

export function rowsApart(parts: RowParts, mirror: Mirror, home: HomeQueryable, execution: Execution): MirroredRows {
  const tracer = new Tracer(parts.sources, followerOf(mirror), execution);
  return {
    list: (plan) => parts.stores.list(plan, execution),
    async *touched(status, size) {
      const changes = unseen(parts.feed, mirror, status);
      const keys = toKeys(mirror, await tracer.ofChanges(home, { linkTypes: status.link_types }, changes));
      for (let start = 0; start < keys.length; start += size) yield keys.slice(start, start + size);
    },
  };
}

export function colocatedRows(feed: ChangeFeed, mirror: Mirror, home: HomeSession): MirroredRows {
  const session = onBoth(home);
  return {
    list: (plan) => listIn(session, plan),
    // One changed parent can touch millions of rows, so their keys stay in the database.
    async *touched(status, size) {
      const affected = affectedByChanges(followerOf(mirror), { linkTypes: status.link_types }, status.topics ?? []);
      await session.query(sql`
        DECLARE touched NO SCROLL CURSOR FOR
        WITH changed AS MATERIALIZED (SELECT source, links FROM ${unseen(feed, mirror, status)} unseen LIMIT ${status.changes})
        ${join(affected, ' UNION ')}`);
      for (let more = true; more;) {
        const keys = toKeys(mirror, await session.text(sql`FETCH ${raw(String(size))} FROM touched`));
        more = keys.length === size;
        yield keys;
      }
    },
  };
}
