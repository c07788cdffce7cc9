import { randomBytes } from 'node:crypto';
import type { SourceName } from '../../catalog/model.js';
import type { Queryable } from '../../db/database.js';
import type { Home } from '../../db/home.js';
import { EMPTY, identifier, join, type Sql, sql } from '../../db/sql.js';
import { Turns } from './turns.js';

/** A consumer that cannot renew its lease for this long stops, and another instance may take over. */
export const LEASE_MS = 15_000;

const inMs = (ms: number): Sql => sql`now() + ${ms}::float8 * interval '1 ms'`;

export const RENEWED = sql`expires_at = ${inMs(LEASE_MS)}`;

/** A source's row in `backroom.feeds`. */
export interface FeedRow {
  readonly state: 'idle' | 'starting' | 'following' | 'failed';
  /** Names one unbroken stream of changes, and its slot. Null if nobody has the lease. */
  readonly epoch: string | null;
  /** By topic, the number of the latest call of `subscribe`, and of the latest that the consumer has prepared for. */
  readonly requested: Readonly<Record<string, number>>;
  readonly served: Readonly<Record<string, number>>;
  readonly error: string | null;
}

export async function readFeedRow(home: Home, source: SourceName): Promise<FeedRow | undefined> {
  const [row] = await home.query<FeedRow>(sql`
    SELECT state, CASE WHEN expires_at > now() THEN epoch END AS epoch, requested, served, error
    FROM backroom.feeds WHERE source = ${source}`);
  return row;
}

/** Asks the consumer, on whichever instance, to prepare for what is now wanted of these topics. Gives the request's number. */
export async function requestTopics(home: Home, source: SourceName, topics: readonly string[]): Promise<number> {
  await home.query(sql`INSERT INTO backroom.feeds (source) VALUES (${source}) ON CONFLICT DO NOTHING`);
  const [row] = await home.query<{ requests: number }>(sql`
    UPDATE backroom.feeds SET requests = requests + 1,
      requested = requested || (SELECT jsonb_object_agg(topic, requests + 1) FROM unnest(${topics}::text[]) topic)
    WHERE source = ${source} RETURNING requests`);
  if (!row) throw new Error('The row of a feed was deleted.');
  return row.requests;
}

/** Gives a new epoch, unless another instance has the lease. That of `dead`, whose slot is gone, need not have expired. */
export async function claimLease(home: Home, source: SourceName, dead: string | null): Promise<string | undefined> {
  const epoch = `backroom_${randomBytes(8).toString('hex')}`;
  const claimed = await home.query(sql`
    INSERT INTO backroom.feeds AS feed (source, state, epoch, expires_at) VALUES (${source}, 'starting', ${epoch}, ${inMs(LEASE_MS)})
    ON CONFLICT (source) DO UPDATE
    SET state = 'starting', epoch = ${epoch}, ${RENEWED}, writes = 0, served = '{}', copies = '{}', lag_bytes = NULL
    WHERE feed.expires_at <= now() OR feed.epoch = ${dead} RETURNING 1`);
  return claimed.length > 0 ? epoch : undefined;
}

/** After a failure, no instance tries again for `pauseMs`. */
export async function releaseLease(home: Home, epoch: string, error: string | null, pauseMs: number): Promise<void> {
  await home.query(sql`
    UPDATE backroom.feeds
    SET state = ${error === null ? 'idle' : 'failed'}, epoch = NULL, expires_at = ${inMs(pauseMs)}, served = '{}', copies = '{}',
      lag_bytes = NULL, error = ${error}, checked_at = now()
    WHERE epoch = ${epoch}`);
}

/** While anything subscribes, a lease is claimed again within seconds. So a failure that has stood for long is over. */
export async function forgetFailure(home: Home, source: SourceName): Promise<void> {
  await home.query(sql`
    UPDATE backroom.feeds SET state = 'idle', epoch = NULL, lag_bytes = NULL, error = NULL
    WHERE source = ${source} AND state <> 'idle' AND expires_at < ${inMs(-LEASE_MS)}`);
}

export interface FencedWrite {
  /** Assignments to the source's row. */
  readonly set?: Sql;
  /** Statements that write elsewhere. Each must depend on the relation `held`, which has no row if the lease is lost. */
  readonly also?: readonly Sql[];
}

/**
 * The right to write one source's changes to the home. It is a row, not a session's lock, so it works behind a pooler.
 * Each write also checks how many came before it. So one that is sent twice is applied once, and a home that has lost
 * some, in a failover or a restore, ends the epoch.
 */
export class Lease {
  private writes = 0;
  private readonly turns = new Turns();

  constructor(
    private readonly home: Queryable,
    readonly epoch: string,
  ) {}

  /** Throws if the lease is lost. `returning` selects from the source's row. */
  write<Row extends object>({ set, also = [] }: FencedWrite, returning = sql`1`): Promise<Row> {
    const others = also.map((statement, place) => sql`, ${identifier(`write${place}`)} AS (${statement})`);
    return this.turns.take(async () => {
      const [row] = await this.home.query<Row>(sql`
        WITH held AS (
          UPDATE backroom.feeds SET writes = writes + 1${set ? sql`, ${set}` : EMPTY}
          WHERE epoch = ${this.epoch} AND writes = ${this.writes} AND expires_at > now() RETURNING ${returning}
        )${join(others, '')} SELECT * FROM held`);
      if (!row) throw new Error('Its lease at home has run out, or passed to another instance.');
      this.writes++;
      return row;
    });
  }
}
