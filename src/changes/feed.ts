import type { SourceName, TableName } from '../catalog/model.js';
import { HOME, MAIN, sourceOf } from '../catalog/sources.js';
import type { Queryable } from '../db/database.js';
import type { Home, HomeQueryable } from '../db/home.js';
import { EMPTY, join, type Sql, sql } from '../db/sql.js';
import { Problem } from '../query/problem.js';
import type {
  ApartCapture,
  Background,
  HomeCapture,
  FeedState,
  Fingerprint,
  ReadWanted,
  SourceFingerprint,
} from './capture.js';
import { readStreams, type StreamStatus } from './streams.js';
import { refuseObstacles } from './refusals.js';
import { capturedTopics, mergeSubscriptions, type Subscriptions } from './subscriptions.js';

/**
 * A key in a change's `links`, empty so that it cannot clash with a column. For an update of a related table, it lists
 * the columns that changed. A segment that reads none of them can then skip re-evaluating all the rows that refer to
 * the updated one.
 */
export const CHANGED_COLUMNS = '';

/** Whether work gave way to the application's locks. It has not failed, and is to be tried again later. */
export function isTableBusy(error: unknown): error is Problem {
  return error instanceof Problem && error.code === 'table_busy';
}

/** The row that `ChangeFeed.backlog` selects. */
export interface Backlog {
  /** The position up to which the changes were counted. */
  readonly upto: string;
  readonly changes: number;
  readonly topics: readonly string[] | null;
  /** Whether one of the changes is a reset, which means that anything may have changed. A TRUNCATE logs one. */
  readonly reset: boolean;
}

/** Makes the capture of each database, given a way to read what is asked of it. */
export interface Captures {
  readonly atHome: (wanted: ReadWanted) => HomeCapture;
  readonly apart: ReadonlyMap<SourceName, (wanted: ReadWanted) => ApartCapture>;
}

/**
 * Where segments and mirrors learn of changes to business rows. Each database has a `Capture`, and all of them write to
 * one log at home, `backroom.changes`. A subscriber keeps its own position in that log, and asks what has changed since.
 *
 * A position is a snapshot of the home rather than the ID of the last change applied, because transactions commit out of
 * order: a snapshot also lists those that were still open. Changes are offered as SQL to run on the home, so that a
 * million of them need not pass through this process. Where a method takes `on`, a caller that already holds a connection
 * to the home passes it, to avoid waiting for a second one.
 */
export class ChangeFeed {
  /** Selects the position that the feed has reached. */
  readonly position = sql`pg_current_snapshot()`;
  private readonly subscribers: Sql[] = [];
  private readonly atHome: HomeCapture;
  private readonly apart: ReadonlyMap<SourceName, ApartCapture>;

  constructor(
    private readonly home: Home,
    captures: Captures,
  ) {
    this.atHome = captures.atHome(this.wantedOf(undefined));
    this.apart = new Map([...captures.apart].map(([name, open]) => [name, open(this.wantedOf(name))]));
  }

  /**
   * Registers a kind of subscriber, such as segments. `rows` selects one row for each subscriber: its `subscriptions`,
   * and the `positions` from which it still needs changes. These are read from the home, so instances that run
   * different code agree on them.
   */
  addSubscribers(rows: Sql): void {
    this.subscribers.push(rows);
  }

  /** From now on, this instance takes its turn at following the sources apart. Add the subscribers first. */
  start(background: Background): void {
    for (const capture of this.apart.values()) capture.start(background);
  }

  /** Drops this instance's replication slots. */
  async stop(): Promise<void> {
    await Promise.all([...this.apart.values()].map((capture) => capture.stop()));
  }

  /** The state of each source apart that has been followed, by any instance. */
  async streams(): Promise<StreamStatus[]> {
    return this.apart.size === 0 ? [] : (await readStreams(this.home)).filter(({ source }) => this.apart.has(source));
  }

  /** Throws if the feed could not serve these subscriptions, with a message that says what is needed. */
  async check(subscriptions: Subscriptions): Promise<void> {
    await this.atHome.check(this.partOf(subscriptions, undefined));
    const asked = [...this.apart].map(
      async ([name, capture]) => [name, await capture.obstaclesTo(this.partOf(subscriptions, name))] as const,
    );
    refuseObstacles(await Promise.all(asked));
  }

  /**
   * Starts following these tables. Store the subscriptions in the subscriber's row first, and read rows afterwards.
   * `handWritten` is SQL that the subscriber runs, whose functions and views the fingerprint covers too. Throws like
   * `check`, and with the code `table_busy` if it should be tried again later.
   */
  async subscribe(subscriptions: Subscriptions, handWritten: string): Promise<Fingerprint> {
    const own = await this.atHome.subscribe(this.partOf(subscriptions, undefined), handWritten);
    const apart: Record<SourceName, SourceFingerprint> = {};
    for (const [name, capture] of this.apart) {
      const part = this.partOf(subscriptions, name);
      if (capturedTopics(part).length > 0) apart[name] = await capture.subscribe(part, handWritten);
    }
    const parts = Object.values(apart);
    if (parts.length === 0) return own;
    return { ...own, apart, interrupted: [own, ...parts].find(({ interrupted }) => interrupted)?.interrupted ?? null };
  }

  /**
   * Whether a `Fingerprint`, given as `jsonb`, still holds for the home's database. False for NULL. It is cheap enough for
   * every read. The sources apart are asked by `reach`.
   */
  isIntact(fingerprint: Sql): Sql {
    return sql`((backroom.fingerprint(${fingerprint} -> 'dependencies') = ${fingerprint} ->> 'digest') IS TRUE)`;
  }

  /**
   * Waits until the log holds what the fingerprint's sources apart have committed so far, for at most `waitMs`. Call it
   * before reading the log. It costs nothing if there are none. With a `waitMs` of 0 it still checks the fingerprints.
   * A source gets a second to answer that, however short the wait.
   */
  async reach(fingerprint: Fingerprint | null | undefined, waitMs: number): Promise<FeedState> {
    const states = await Promise.all(
      Object.entries(fingerprint?.apart ?? {}).map(
        async ([name, part]) => (await this.apart.get(name)?.reach(part, waitMs)) ?? 'broken',
      ),
    );
    return (['broken', 'behind'] as const).find((state) => states.includes(state)) ?? 'current';
  }

  /** The SQL types with which to read each table's link columns, by `tableId` and then by column. */
  async columnTypes(tables: readonly TableName[], on?: Queryable): Promise<Map<string, Record<string, string>>> {
    const within = (name: SourceName | undefined): TableName[] =>
      tables.filter((table) => this.apartOrHome(sourceOf(table)) === name);
    const types = [...(await this.atHome.columnTypes(within(undefined), on))];
    for (const [name, capture] of this.apart)
      if (within(name).length > 0) types.push(...(await capture.columnTypes(within(name))));
    return new Map(types);
  }

  /**
   * A relation of the changes after `since`, and up to `upto` if given. Its column `source` holds the topic, and `links`
   * the changed row's linking columns as JSON, or NULL for "anything may have changed".
   */
  changesSince(topics: readonly string[], since: Sql, upto?: Sql): Sql {
    const seen = upto ? sql` AND pg_visible_in_snapshot(xid, ${upto})` : EMPTY;
    const changes = sql`SELECT source, links FROM backroom.changes WHERE source = ANY(${topics}::text[])${seen}`;
    return sql`(${changes} AND xid >= pg_snapshot_xmax(${since})
      UNION ALL ${changes} AND xid = ANY(ARRAY(SELECT pg_snapshot_xip(${since}))))`;
  }

  /** Selects a `Backlog`. It stops counting after `most` changes. */
  backlog(topics: readonly string[], since: Sql, most: number): Sql {
    return sql`
      SELECT ${this.position}::text AS upto, count(*)::integer AS changes, array_agg(DISTINCT source) AS topics,
        count(links) < count(*) AS reset
      FROM (SELECT * FROM ${this.changesSince(topics, since)} unseen LIMIT ${most + 1}) unseen`;
  }

  /**
   * Selects only the number of changes, up to `most`. For monitoring, where the topics and position come from a row. It
   * reads one range of the index: with a position that it cannot see, the planner would scan the table for `changesSince`.
   */
  countSince(topics: Sql, since: Sql, most: number): Sql {
    return sql`
      SELECT count(*)::integer FROM (
        SELECT FROM backroom.changes
        WHERE source = ANY(${topics}) AND xid >= pg_snapshot_xmin(${since}) AND NOT pg_visible_in_snapshot(xid, ${since})
        LIMIT ${most}) capped`;
  }

  /** A statement that adds changes of our own to a topic. `links` selects one JSON object for each. */
  publish(topic: string, links: Sql): Sql {
    return sql`INSERT INTO backroom.changes (source, links) SELECT ${topic}, links FROM (${links}) published(links)`;
  }

  /** Logs a reset on each topic, which tells its subscribers that anything may have changed. */
  async publishReset(home: HomeQueryable, topics: readonly string[]): Promise<void> {
    await home.query(sql`INSERT INTO backroom.changes (source) SELECT unnest(${topics}::text[])`);
  }

  /** Stops following what no subscriber wants any more. */
  async trim(): Promise<void> {
    await Promise.all([this.atHome, ...this.apart.values()].map((capture) => capture.trim()));
  }

  /**
   * Forgets the changes that every subscriber has applied. Also those whose transaction ID is in the future: they can only
   * have been restored from another server.
   */
  async prune(): Promise<void> {
    await this.home.query(sql`
      WITH needs AS MATERIALIZED (
        SELECT source, since FROM ${this.allSubscribers()}, jsonb_object_keys(subscriptions) source, unnest(positions) since
        WHERE since IS NOT NULL
      )
      DELETE FROM backroom.changes change
      WHERE change.xid >= pg_snapshot_xmax(pg_current_snapshot())
         OR NOT EXISTS (SELECT FROM needs WHERE needs.source = change.source AND NOT pg_visible_in_snapshot(change.xid, since))`);
  }

  private allSubscribers(): Sql {
    return sql`(${join(this.subscribers, ' UNION ALL ')}) subscribers(subscriptions, positions)`;
  }

  /** Undefined stands for the home's database. */
  private apartOrHome(source: SourceName): SourceName | undefined {
    return source === MAIN || source === HOME ? (this.apart.has(source) ? source : undefined) : source;
  }

  private partOf(subscriptions: Subscriptions, name: SourceName | undefined): Subscriptions {
    return Object.fromEntries(
      Object.entries(subscriptions).filter(
        ([, { table, source = MAIN }]) => this.apartOrHome(table ? sourceOf(table) : source) === name,
      ),
    );
  }

  private wantedOf(name: SourceName | undefined): ReadWanted {
    return async (home) => {
      const rows = await home.query<{ subscriptions: Subscriptions }>(
        sql`SELECT subscriptions FROM ${this.allSubscribers()}`,
      );
      return this.partOf(mergeSubscriptions(rows.flatMap(({ subscriptions }) => Object.entries(subscriptions))), name);
    };
  }
}
