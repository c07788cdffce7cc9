import type { TableName } from '../catalog/model.js';
import type { Queryable } from '../db/database.js';
import type { HomeQueryable } from '../db/home.js';
import type { Sql } from '../db/sql.js';
import type { Subscriptions } from './subscriptions.js';

/**
 * Under this key, which no column can have, an update of a related table lists the columns that it changed. A segment
 * that reads none of them then need not judge all the rows that refer to it.
 */
export const CHANGED_COLUMNS = '';

/** The partitioned tables among those followed, and the partitions that they had when this was taken. */
export interface Partitions {
  readonly parents: readonly string[];
  readonly state: string;
}

/** How the feed was attached to some tables at one moment. */
export interface Coverage {
  /** Differs from an earlier one if changes to these tables may have been missed in between. */
  fingerprint(subscriptions: Subscriptions): string;
  /** A table whose changes are being missed right now. */
  readonly interrupted: string | undefined;
  partitions(): Promise<Partitions | null>;
}

/** The row that `ChangeFeed.backlog` selects. */
export interface Backlog {
  /** The position up to which the changes were counted. */
  readonly upto: string;
  readonly changes: number;
  readonly topics: readonly string[] | null;
  /** Whether one of them says that anything may have changed, as a TRUNCATE does. */
  readonly reset: boolean;
}

/**
 * Where segments and mirrors learn of changes to business rows. A subscriber keeps its own position, and asks what has
 * changed since. Changes are offered as SQL for the home, so that a million of them never pass through this process.
 * Where a method takes `on`, a caller that holds a connection lends it, so as not to wait for a second one.
 */
export abstract class ChangeFeed {
  /** Selects the position that the feed has reached. */
  abstract readonly position: Sql;

  /**
   * Makes a kind of subscriber known. `rows` selects, for each one, its `subscriptions` and the `positions` from which
   * it still needs changes. They are read from the home, so instances with different code agree on them.
   */
  abstract addSubscribers(rows: Sql): void;

  /** Refuses subscriptions that it could not serve, and says what it would take. */
  abstract check(subscriptions: Subscriptions): Promise<void>;

  /** Starts following these tables. Store the subscriptions in the subscriber's row first. */
  abstract subscribe(subscriptions: Subscriptions): Promise<void>;

  abstract coverage(all: readonly Subscriptions[], on?: Queryable): Promise<Coverage>;

  /** The types in which each table's links are to be read, by its qualified name and then by column. */
  abstract columnTypes(tables: readonly TableName[], on?: Queryable): Promise<Map<string, Record<string, string>>>;

  /** Resolves once every commit made before the call is in the feed. False if rows may have moved without a change. */
  abstract waitForCommits(partitions: Partitions | null | undefined): Promise<boolean>;

  /**
   * A relation of the changes after `since`, and up to `upto` if given. Its column `source` holds the topic, and `links`
   * the changed row's linking columns as JSON, or NULL for "anything may have changed".
   */
  abstract changesSince(topics: readonly string[] | Sql, since: Sql, upto?: Sql): Sql;

  /** Selects a `Backlog`. It stops counting after `most` changes. */
  abstract backlog(topics: readonly string[], since: Sql, most: number): Sql;

  /** A statement that adds changes of our own to a topic. `links` selects one JSON object for each. */
  abstract publish(topic: string, links: Sql): Sql;

  /** Says that anything in these topics may have changed. */
  abstract publishReset(home: HomeQueryable, topics: readonly string[]): Promise<void>;

  /** Stops following what no subscriber wants any more. */
  abstract trim(): Promise<void>;

  /** Forgets the changes that every subscriber has applied. */
  abstract prune(): Promise<void>;
}
